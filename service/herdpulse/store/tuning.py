"""Dating what people change, so that a replay judges each hour as it was first judged.

A change takes effect with the first hour that the farm has not yet stored.
"""

from collections.abc import Mapping
from datetime import datetime

from sqlalchemy import ColumnElement, and_, exists, func, or_, select, update
from sqlalchemy.dialects.postgresql import insert

from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.store import progress
from herdpulse.store.database import Transaction
from herdpulse.store.tables import cows, hours
from herdpulse.store.tables.of_learning import models, mutes, past_tuning

_DISTANCES = ("threshold", "abnormal_mean", "abnormal_sd", "normal_mean", "normal_sd")


def next_hour(transaction: Transaction, farm_id: int) -> int:
    """The hour from which a change made now applies."""
    last = transaction.scalar(
        select(func.max(hours.c.hour)).where(
            hours.c.farm_id == farm_id, hours.c.cow_id.is_not(None)
        )
    )
    return progress.THE_BEGINNING if last is None else hour_of(last) + 1


def keep(
    transaction: Transaction, farm_id: int, cow_id: int | None, outgoing: Mapping[str, object]
) -> None:
    """Keep the columns of a farm, or of one cow, that are about to change."""
    hour = next_hour(transaction, farm_id)
    if hour > progress.THE_BEGINNING:
        # After a second change within the hour, it is still the first values that judged the past.
        row = {"farm_id": farm_id, "cow_id": cow_id, "until": start_of(hour), **outgoing}
        transaction.execute(insert(past_tuning).values(row).on_conflict_do_nothing())


def backdate(transaction: Transaction, farm_id: int) -> None:
    """Have the whole history judged again, by the present settings of the farm and its cows."""
    transaction.execute(past_tuning.delete().where(past_tuning.c.farm_id == farm_id))
    progress.revise(transaction, farm_id, progress.THE_BEGINNING)


def rescale(transaction: Transaction, farm_id: int, factor: float) -> None:
    """Multiply the cows' thresholds, the past ones and the models, for a change of weights."""
    for table, names in (
        (cows, _DISTANCES[:1]),
        (past_tuning, _DISTANCES[:1]),
        (models, _DISTANCES),
    ):
        transaction.execute(
            update(table)
            .where(table.c.farm_id == farm_id, table.c.threshold.is_not(None))
            .values({name: table.c[name] * factor for name in names})
        )


def mute_holds(now: datetime | ColumnElement[datetime]) -> ColumnElement[bool]:
    """In SQL, whether a row of `mutes` is in force."""
    return or_(mutes.c.until.is_(None), mutes.c.until > func.greatest(mutes.c.since, now))


def is_watched(now: datetime) -> ColumnElement[bool]:
    """In SQL, whether a row of `cows` is neither gone nor muted."""
    muted = exists().where(mutes.c.cow_id == cows.c.id, mute_holds(now))
    return and_(cows.c.gone_at.is_(None), ~muted)
