"""A packed copy of each farm's latest hours, which the engine reads whenever another one closes.

In `hours`, a fortnight of 500 cows is 168,000 rows. Here it is 336, one for each hour. The copy
holds nothing of its own: whatever is missing from it is made again.
"""

import numpy as np
from sqlalchemy import delete, insert, select

from herdpulse.pipeline.herd import LOOKBACK_HOURS
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.pipeline.wall_clock import DAY_HOURS
from herdpulse.store import hours, names, progress
from herdpulse.store.columns import in_binary
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span
from herdpulse.store.tables import lookback

KEPT_HOURS = LOOKBACK_HOURS + DAY_HOURS
"""Enough to score any hour of the last day, as late data may ask."""

_VALUES = {"rest_s": "<f8", "alley_s": "<f8", "eat_s": "<f8", "usable": "?"}
_COW_HOUR = np.dtype([("cow_id", "<i4"), *_VALUES.items()])


def renew(transaction: Transaction, farm: Farm, revised_from: int, end: int) -> None:
    """Make the copy that of the `KEPT_HOURS` before `end`. Needs the farm's claim.

    Call it with every revision taken, which is how it learns that stored hours have changed.
    """
    first = max(end - KEPT_HOURS, progress.THE_BEGINNING)
    of_farm = lookback.c.farm_id == farm.id
    valid = (lookback.c.hour >= start_of(first)) & (lookback.c.hour < start_of(revised_from))
    transaction.execute(delete(lookback).where(of_farm, ~valid))
    kept = map(hour_of, transaction.scalars(select(lookback.c.hour).where(of_farm)))
    if missing := sorted(set(range(first, end)).difference(kept)):
        found = hours.read(transaction, farm, Span(missing[0], missing[-1] + 1))
        packed = _packed(transaction, farm, found)
        transaction.execute(
            insert(lookback).values(farm_id=farm.id),
            [
                {"hour": start_of(hour), "cow_hours": packed[found.hour == hour].tobytes()}
                for hour in missing
            ],
        )


def read(transaction: Transaction, farm: Farm, start: int, end: int) -> Hours:
    """After `renew`, what `hours.read` gives but in no set order. Quick if the copy has it all."""
    span = Span(start, end)
    query = select(lookback.c.hour, lookback.c.cow_hours).where(
        lookback.c.farm_id == farm.id, *span.conditions(lookback)
    )
    with in_binary(transaction):
        rows = transaction.execute(query).all()
    if len(rows) < end - start:
        return hours.read(transaction, farm, span)
    packed = np.frombuffer(b"".join(row.cow_hours for row in rows), _COW_HOUR)
    sizes = [len(row.cow_hours) // _COW_HOUR.itemsize for row in rows]
    hour = np.repeat([hour_of(row.hour) for row in rows], sizes)
    cows, cow = names.cow_column(transaction, farm.id, packed["cow_id"])
    return Hours(cows, cow, hour, **{name: packed[name].copy() for name in _VALUES})


def _packed(transaction: Transaction, farm: Farm, found: Hours) -> np.ndarray:
    packed = np.empty(len(found), _COW_HOUR)
    packed["cow_id"] = names.cow_ids(transaction, farm.id, found.cows, found.cow)
    for name in _VALUES:
        packed[name] = getattr(found, name)
    return packed
