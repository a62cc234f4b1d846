"""The ids of a farm's cows and tags, which come into being when they are first named."""

from collections.abc import Collection
from functools import cache
from typing import Any

import numpy as np
from sqlalchemy import Select, Table, Text, any_, bindparam, func, literal, select
from sqlalchemy.dialects.postgresql import ARRAY, insert

from herdpulse.arrays import Floats, Ints
from herdpulse.errors import TooLargeError
from herdpulse.pipeline.numbering import distinct
from herdpulse.store.database import Transaction
from herdpulse.store.tables import cows

MAX_PER_FARM = 50_000
"""The most tags, and the most cows, that a farm may have had."""


def ids(transaction: Transaction, table: Table, farm_id: int) -> dict[str, int]:
    """The id of each of the farm's cows or tags, by name."""
    names, numbers = transaction.execute(_every_id(table), {"farm_id": farm_id}).one()
    return dict(zip(names or (), numbers or (), strict=True))


def ensure(
    transaction: Transaction, table: Table, farm_id: int, names: Collection[str]
) -> dict[str, int]:
    """The ids of these cows or tags, adding any that are missing. Raises `TooLargeError`."""
    # Sorted, so that two transactions adding the same names cannot deadlock.
    wanted = literal(sorted(names), ARRAY(Text))
    stored = select(table.c.name, table.c.id).where(
        table.c.farm_id == farm_id, table.c.name == any_(wanted)
    )
    found: dict[str, int] = dict(transaction.execute(stored).all())
    if missing := sorted(set(names) - found.keys()):
        count = transaction.execute(select(func.count()).where(table.c.farm_id == farm_id))
        if count.scalar_one() + len(missing) > MAX_PER_FARM:
            raise TooLargeError(f"a farm may have at most {MAX_PER_FARM:,} {table.name}")
        rows = select(literal(farm_id), func.unnest(literal(missing, ARRAY(Text))))
        transaction.execute(
            insert(table).from_select(["farm_id", "name"], rows).on_conflict_do_nothing()
        )
        found = dict(transaction.execute(stored).all())
    return found


def cow_column(
    transaction: Transaction, farm_id: int, cow_id: Floats | Ints
) -> tuple[list[str], Ints]:
    """Turn a column of cow ids into the names it uses, sorted, and an index into them."""
    used, index = distinct(cow_id.astype(np.int64))
    name_of = {number: name for name, number in ids(transaction, cows, farm_id).items()}
    names = [name_of[number] for number in used.tolist()]
    order = sorted(range(len(names)), key=names.__getitem__)
    return sorted(names), np.argsort(order).astype(np.int64)[index]


def cow_ids(transaction: Transaction, farm_id: int, names: Collection[str], cow: Ints) -> Ints:
    """The reverse of `cow_column`, adding the cows that are missing."""
    used = np.flatnonzero(np.bincount(cow, minlength=len(names)))
    listed = list(names)
    known = ensure(transaction, cows, farm_id, [listed[index] for index in used])
    return np.array([known.get(name, 0) for name in listed], np.int64)[cow]


@cache
def _every_id(table: Table) -> Select[Any, Any]:
    of_farm = table.c.farm_id == bindparam("farm_id")
    return select(func.array_agg(table.c.name), func.array_agg(table.c.id)).where(of_farm)
