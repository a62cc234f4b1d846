"""Alerts as ICAR's clients ask for them: about one animal each, by time of change, and counted."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, func, select

from herdpulse.pipeline.alerts import AlertKind
from herdpulse.store import alerts as stored
from herdpulse.store.alerts import Alert, AlertState
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import alerts, cows

RETRACTED = (AlertState.DISMISSED, AlertState.WITHDRAWN)


@dataclass(frozen=True, slots=True)
class Selection:
    """Which alerts. Each pair of times includes its first and not its second."""

    modified: tuple[datetime, datetime]
    raised: tuple[datetime, datetime]
    cow: str | None
    with_retracted: bool


def count(
    transaction: Transaction, farm: Farm, kinds: Collection[AlertKind], wanted: Selection
) -> int:
    """How many alerts `listed` would give in all."""
    query = select(func.count()).where(*_conditions(farm, kinds, wanted))
    return transaction.execute(query).scalar_one()


def listed(
    transaction: Transaction,
    farm: Farm,
    kinds: Collection[AlertKind],
    wanted: Selection,
    *,
    after: int,
    offset: int,
    limit: int,
) -> list[Alert]:
    """The alerts that name a cow and have an id above `after`, in order of id."""
    query = select(alerts.c.id).where(*_conditions(farm, kinds, wanted), alerts.c.id > after)
    ids = transaction.scalars(query.order_by(alerts.c.id).offset(offset).limit(limit)).all()
    return stored.by_id(transaction, farm, ids)


def _conditions(
    farm: Farm, kinds: Collection[AlertKind], wanted: Selection
) -> list[ColumnElement[bool]]:
    conditions = [
        alerts.c.farm_id == farm.id,
        alerts.c.cow_id.is_not(None),
        alerts.c.kind.in_(kinds),
        alerts.c.updated_at >= wanted.modified[0],
        alerts.c.updated_at < wanted.modified[1],
        alerts.c.raised_at >= wanted.raised[0],
        alerts.c.raised_at < wanted.raised[1],
    ]
    if wanted.cow is not None:
        named = select(cows.c.id).where(cows.c.farm_id == farm.id, cows.c.name == wanted.cow)
        conditions.append(alerts.c.cow_id.in_(named))
    if not wanted.with_retracted:
        conditions.append(alerts.c.state.not_in(RETRACTED))
    return conditions
