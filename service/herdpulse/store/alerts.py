"""Reading alerts. `alert_writes` changes them."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, Row, or_, select, tuple_

from herdpulse.errors import NotFoundError
from herdpulse.pipeline.alerts import AlertKind, Episode, Priority
from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import alerts, cows

_ALERTS = select(alerts, cows.c.name.label("cow")).select_from(alerts.outerjoin(cows))


class AlertState(StrEnum):
    """Where an alert stands. A verdict outlasts the episode.

    `withdrawn` means that late or corrected data no longer supports it.
    """

    OPEN = "open"
    ACKNOWLEDGED = "acknowledged"
    CONFIRMED = "confirmed"
    DISMISSED = "dismissed"
    RESOLVED = "resolved"
    WITHDRAWN = "withdrawn"


TO_CHECK = (AlertState.OPEN, AlertState.ACKNOWLEDGED)
VERDICTS = (AlertState.CONFIRMED, AlertState.DISMISSED)


@dataclass(frozen=True, slots=True)
class Alert:
    """A stored episode, with what people have made of it."""

    id: int
    episode: Episode
    state: AlertState
    withdrawn: bool
    raised_at: datetime
    resolved_at: datetime | None
    updated_at: datetime
    whereabouts: str | None

    @property
    def sentence(self) -> str:
        """The summary and, if the feed was live when it was raised, where she was then."""
        return " ".join(filter(None, (self.episode.summary, self.whereabouts)))


@dataclass(frozen=True, slots=True)
class AlertFilter:
    """Which alerts to list. With no `states`, all but the withdrawn. Times are of raising."""

    cow: str | None = None
    kinds: Collection[AlertKind] = ()
    states: Collection[AlertState] = ()
    since: datetime | None = None
    until: datetime | None = None


def get(transaction: Transaction, farm: Farm, alert_id: int) -> Alert:
    """One alert. Raises `NotFoundError`."""
    for alert in by_id(transaction, farm, [alert_id]):
        return alert
    raise NotFoundError(f"farm {farm.name!r} has no alert {alert_id}")


def by_id(transaction: Transaction, farm: Farm, alert_ids: Collection[int]) -> list[Alert]:
    """Those of these alerts that are the farm's, in order of id."""
    return _fetch(transaction, farm, alerts.c.id.in_(alert_ids))


def listed(
    transaction: Transaction,
    farm: Farm,
    wanted: AlertFilter,
    *,
    after: tuple[datetime, int] | None = None,
    limit: int | None = None,
) -> list[Alert]:
    """Alerts, newest first. `after` is the `raised_at` and `id` of the last one already seen."""
    query = _ALERTS.where(alerts.c.farm_id == farm.id)
    if wanted.cow is not None:
        query = query.where(cows.c.farm_id == farm.id, cows.c.name == wanted.cow)
    if wanted.kinds:
        query = query.where(alerts.c.kind.in_(wanted.kinds))
    if wanted.states:
        query = query.where(alerts.c.state.in_(wanted.states))
    else:
        query = query.where(alerts.c.state != AlertState.WITHDRAWN)
    if wanted.since is not None:
        query = query.where(alerts.c.raised_at >= wanted.since)
    if wanted.until is not None:
        query = query.where(alerts.c.raised_at < wanted.until)
    if after is not None:
        query = query.where(tuple_(alerts.c.raised_at, alerts.c.id) < after)
    query = query.order_by(alerts.c.raised_at.desc(), alerts.c.id.desc()).limit(limit)
    return [_alert(row) for row in transaction.execute(query)]


def running_since(
    transaction: Transaction, farm: Farm, hour: int, kinds: Collection[AlertKind]
) -> list[Alert]:
    """The alerts of these kinds that had not resolved before `hour`, withdrawn ones too."""
    running = or_(alerts.c.resolved_at.is_(None), alerts.c.resolved_at > start_of(hour))
    return _fetch(transaction, farm, running & alerts.c.kind.in_(kinds))


def _fetch(transaction: Transaction, farm: Farm, condition: ColumnElement[bool]) -> list[Alert]:
    query = _ALERTS.where(alerts.c.farm_id == farm.id, condition).order_by(alerts.c.id)
    return [_alert(row) for row in transaction.execute(query)]


def _alert(row: Row[*tuple[Any, ...]]) -> Alert:
    episode = Episode(
        cow=row.cow,
        kind=AlertKind(row.kind),
        priority=Priority(row.priority),
        summary=row.summary,
        evidence=row.evidence,
        onset_hour=hour_of(row.onset_at),
        signal_hours=tuple(row.signal_hours),
        resolved_hour=None if row.resolved_at is None else hour_of(row.resolved_at) - 1,
    )
    return Alert(
        id=row.id,
        episode=episode,
        state=AlertState(row.state),
        withdrawn=row.withdrawn,
        raised_at=row.raised_at,
        resolved_at=row.resolved_at,
        updated_at=row.updated_at,
        whereabouts=row.whereabouts,
    )
