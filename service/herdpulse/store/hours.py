"""Closed hours: counted from positions, or reported ready-made."""

from collections.abc import Collection

import numpy as np
from sqlalchemy import ColumnElement, Integer, Select, all_, cast, func, literal, null, select
from sqlalchemy.dialects.postgresql import ARRAY, insert

from herdpulse.pipeline.hours import MIN_OBSERVED_S, Hours
from herdpulse.pipeline.sightings import Budgets
from herdpulse.pipeline.times import HOUR_S, hour_of, start_of
from herdpulse.store import names, progress
from herdpulse.store.columns import ROWS_PER_STATEMENT, as_hour, as_moment, fetch_columns, unnest
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span
from herdpulse.store.tables import hours
from herdpulse.store.tags import wearer

_KEY = ("farm_id", "hour", "cow_id", "tag_id")
_VALUES = ("rest_s", "alley_s", "eat_s", "usable", "span_m")


def put_counted(
    transaction: Transaction, farm: Farm, hour: int, budgets: Budgets, sealed: Collection[int]
) -> None:
    """Store an hour's budgets under the cows that wore the tags, but for the sealed tags."""
    row = unnest(
        tag_id=budgets.tag,
        rest_s=budgets.rest_s,
        alley_s=budgets.alley_s,
        eat_s=budgets.eat_s,
        usable=budgets.rest_s + budgets.alley_s + budgets.eat_s >= MIN_OBSERVED_S,
        span_m=budgets.span_m,
    )
    start = start_of(hour)
    key = (literal(farm.id), literal(start), wearer(row.c.tag_id, start), row.c.tag_id)
    unsealed = row.c.tag_id != all_(literal(list(sealed), ARRAY(Integer)))
    if _upsert(transaction, select(*key, *row.c[_VALUES]).where(unsealed)):
        progress.revise(transaction, farm.id, hour)


def put_reported(transaction: Transaction, farm: Farm, reported: Hours) -> None:
    """Store ready-made hours, which take precedence over those counted from positions."""
    cow_id = names.cow_ids(transaction, farm.id, reported.cows, reported.cow)
    # In key order, so that two imports of the same hours cannot deadlock.
    order = np.lexsort((cow_id, reported.hour))
    for first in range(0, len(order), ROWS_PER_STATEMENT):
        rows = order[first : first + ROWS_PER_STATEMENT]
        part = reported.take(rows)
        row = unnest(
            hour=part.hour,
            cow_id=cow_id[rows],
            rest_s=part.rest_s,
            alley_s=part.alley_s,
            eat_s=part.eat_s,
            usable=part.usable,
        )
        key = (literal(farm.id), as_moment(row.c.hour), row.c.cow_id, null())
        if _upsert(transaction, select(*key, *row.c[_VALUES[:-1]], null())):
            progress.revise(transaction, farm.id, int(part.hour[0]))


def read(transaction: Transaction, farm: Farm, span: Span) -> Hours:
    """The hours within a span, sorted by cow and time.

    Where a cow has several rows for an hour, a reported one wins, else the best observed.
    """
    reported = cast(hours.c.tag_id.is_(None), Integer)
    flags = cast(hours.c.usable, Integer) + 2 * reported
    query = select(
        hours.c.cow_id, as_hour(hours.c.hour), *hours.c["rest_s", "alley_s", "eat_s"], flags
    ).where(_of_cows(farm), *span.conditions(hours))
    cow_id, hour, rest_s, alley_s, eat_s, flag = fetch_columns(transaction, query)

    cows, cow = names.cow_column(transaction, farm.id, cow_id)
    found = Hours(cows, cow, hour.astype(np.int64), rest_s, alley_s, eat_s, flag % 2 == 1)
    key = (found.cow << 32) + found.hour
    order = np.argsort(key)
    is_last = np.diff(key[order], append=-1) != 0
    if not is_last.all():
        merit = (flag >= 2) * 2 * HOUR_S + rest_s + alley_s + eat_s
        order = np.lexsort((eat_s, rest_s, merit, key))
    return found.take(order[is_last])


def first_hour(transaction: Transaction, farm: Farm, not_before: int = 0) -> int | None:
    """The farm's first hour with data, from `not_before` on."""
    query = select(func.min(hours.c.hour)).where(
        _of_cows(farm), hours.c.hour >= start_of(not_before)
    )
    moment = transaction.scalar(query)
    return None if moment is None else hour_of(moment)


def last_hour(transaction: Transaction, farm: Farm) -> int | None:
    """The farm's last hour with data."""
    moment = transaction.scalar(select(func.max(hours.c.hour)).where(_of_cows(farm)))
    return None if moment is None else hour_of(moment)


def _of_cows(farm: Farm) -> ColumnElement[bool]:
    return (hours.c.farm_id == farm.id) & hours.c.cow_id.is_not(None)


def _upsert(transaction: Transaction, rows: Select[*tuple[object, ...]]) -> bool:
    """Write rows of `_KEY` and `_VALUES`. Returns whether any was new or different."""
    statement = insert(hours).from_select(_KEY + _VALUES, rows)
    fresh = {name: statement.excluded[name] for name in _VALUES}
    differs = func.row(*hours.c[_VALUES]).is_distinct_from(func.row(*fresh.values()))
    written = transaction.execute(
        statement.on_conflict_do_update(index_elements=_KEY, set_=fresh, where=differs),
        execution_options={"preserve_rowcount": True},
    )
    return written.rowcount > 0
