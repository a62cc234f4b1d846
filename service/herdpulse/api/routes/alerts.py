"""Alerts, and people's responses to them."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import Query
from pydantic import AwareDatetime, BaseModel, Field, TypeAdapter

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.fields import Body, Id, Name
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import IdInPath
from herdpulse.api.periods import ThePeriod
from herdpulse.pipeline.alerts import AlertKind, Evidence, Priority
from herdpulse.pipeline.times import start_of
from herdpulse.store import alert_writes, alerts
from herdpulse.store.alerts import AlertFilter, AlertState
from herdpulse.store.database import snapshot

router = guarded_router("alerts")

_SORT_KEY = TypeAdapter[tuple[datetime, int]](tuple[AwareDatetime, Id])


class Alert(BaseModel):
    """One spell of unusual behaviour, or of silent equipment."""

    id: int = Field(examples=[42])
    cow: str | None = Field(description="Null if no single cow is meant.", examples=["7163"])
    kind: AlertKind
    state: AlertState
    priority: Priority
    summary: str = Field(description="A sentence for a phone.")
    evidence: Evidence = Field(description="The figures behind it, which depend on the policy.")
    onset_at: datetime = Field(description="When the change seems to have begun.")
    raised_at: datetime = Field(description="The end of the hour whose data raised it.")
    resolved_at: datetime | None
    updated_at: datetime


class AlertChange(Body):
    """A person's response. `open` takes one back."""

    state: Literal["acknowledged", "confirmed", "dismissed", "open"] = Field(examples=["confirmed"])


@router.get("/alerts")
def list_alerts(
    database: TheDatabase,
    farm: TheFarm,
    period: ThePeriod,
    pager: Paging,
    kind: Annotated[list[AlertKind], Query(default_factory=list, description="May be repeated.")],
    state: Annotated[list[AlertState], Query(default_factory=list, description="May be repeated.")],
    cow: Name | None = None,
) -> Page[Alert]:
    """Alerts by the time of raising, newest first. Withdrawn ones show only if asked for."""
    wanted = AlertFilter(cow, kind, state, period.since, period.until)
    after = pager.resume(_SORT_KEY)
    with snapshot(database) as transaction:
        found = alerts.listed(transaction, farm, wanted, after=after, limit=pager.rows_needed)
    return pager.page(found, _shown, lambda alert: (alert.raised_at, alert.id))


@router.get("/alerts/{id}")
def get_alert(database: TheDatabase, farm: TheFarm, alert_id: IdInPath) -> Alert:
    """One alert."""
    with snapshot(database) as transaction:
        return _shown(alerts.get(transaction, farm, alert_id))


@router.patch("/alerts/{id}")
def respond_to_alert(
    database: TheDatabase, farm: TheFarm, alert_id: IdInPath, change: AlertChange
) -> Alert:
    """Acknowledge, confirm or dismiss it. Only a confirmation or dismissal outlasts its end."""
    with database.begin() as transaction:
        return _shown(alert_writes.respond(transaction, farm, alert_id, AlertState(change.state)))


def _shown(alert: alerts.Alert) -> Alert:
    episode = alert.episode
    return Alert(
        id=alert.id,
        cow=episode.cow,
        kind=episode.kind,
        state=alert.state,
        priority=episode.priority,
        summary=episode.summary,
        evidence=episode.evidence,
        onset_at=start_of(episode.onset_hour),
        raised_at=alert.raised_at,
        resolved_at=alert.resolved_at,
        updated_at=alert.updated_at,
    )
