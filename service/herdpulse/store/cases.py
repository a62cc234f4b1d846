"""The records that a cow is compared with, and the hours around them."""

from collections.abc import Sequence
from datetime import date

import numpy as np
from sqlalchemy import func, select, true, tuple_
from sqlalchemy.dialects.postgresql import distinct_on

from herdpulse.arrays import Floats
from herdpulse.pipeline.cases import MAX_CASES, Window
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.scores import WINDOW_HOURS
from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.store import names
from herdpulse.store.columns import as_hour, as_moment, fetch_columns, unnest
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import cows, events, hours

MAX_RECORDS = 10_000
"""Cases are chosen among so many of the farm's newest records."""


def newest_records(transaction: Transaction, farm: Farm, last_day: date) -> list[Event]:
    """Every record of up to `MAX_CASES` cow-days, none after `last_day`.

    The kinds take turns, so that a move of the whole herd crowds out no rare illness.
    """
    recent = (
        select(*events.c["id", "cow_id", "day", "kind"])
        .where(events.c.farm_id == farm.id, events.c.day <= last_day)
        .order_by(events.c.day.desc(), events.c.id.desc())
        .limit(MAX_RECORDS)
        .subquery()
    )
    newest_first = recent.c.day.desc(), recent.c.id.desc()
    turn = func.row_number().over(partition_by=recent.c.kind.collate("C"), order_by=newest_first)
    chosen = select(*recent.c["cow_id", "day"]).order_by(turn, *newest_first).limit(MAX_CASES)
    query = (
        select(cows.c.name, events.c.day, events.c.kind)
        .join_from(events, cows)
        .where(tuple_(events.c.cow_id, events.c.day).in_(chosen))
    )
    return [Event(cow, day, EventKind(kind)) for cow, day, kind in transaction.execute(query)]


def last_usable_hour(transaction: Transaction, cow_id: int, within: range) -> int | None:
    """The last of these hours in which a cow was observed well enough."""
    moment = transaction.scalar(
        select(func.max(hours.c.hour)).where(
            hours.c.cow_id == cow_id,
            hours.c.usable,
            hours.c.hour >= start_of(within.start),
            hours.c.hour < start_of(within.stop),
        )
    )
    return None if moment is None else hour_of(moment)


def activity(transaction: Transaction, farm: Farm, windows: Sequence[Window]) -> Floats:
    """Windows × hours: the activity levels, NaN where an hour is missing or unusable."""
    cow_ids = names.ids(transaction, cows, farm.id)
    start = np.array([window.start for window in windows], np.int64)
    wanted = unnest(
        number=np.arange(len(windows)),
        cow_id=np.array([cow_ids[window.cow] for window in windows], np.int64),
        start=start,
    )
    rest_s, alley_s, eat_s = hours.c["rest_s", "alley_s", "eat_s"]
    # Of several rows for an hour, the one that `hours.read` takes: reported, else best observed.
    merit = hours.c.tag_id.is_(None), rest_s + alley_s + eat_s, rest_s, eat_s
    hers = (
        select(*hours.c["hour", "rest_s", "alley_s", "eat_s", "usable"])
        .where(
            hours.c.cow_id == wanted.c.cow_id,
            hours.c.hour >= as_moment(wanted.c.start),
            hours.c.hour < as_moment(wanted.c.start + WINDOW_HOURS),
        )
        .ext(distinct_on(hours.c.hour))
        .order_by(hours.c.hour, *(each.desc() for each in merit))
        .lateral()
    )
    query = (
        select(wanted.c.number, as_hour(hers.c.hour), *hers.c["rest_s", "alley_s", "eat_s"])
        .join_from(wanted, hers, true())
        .where(hers.c.usable)
    )
    number, hour, *seconds = fetch_columns(transaction, query)
    row = number.astype(np.int64)
    levels = np.full((len(windows), WINDOW_HOURS), np.nan)
    levels[row, hour.astype(np.int64) - start[row]] = farm.settings.weights.activity(*seconds)
    return levels
