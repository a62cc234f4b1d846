"""Alerts, and people's responses to them."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import Query
from pydantic import AwareDatetime, Field, TypeAdapter

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.fields import Body, Id, Name
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import IdInPath
from herdpulse.api.periods import ThePeriod
from herdpulse.pipeline.alerts import AlertKind
from herdpulse.store import alert_writes, alerts
from herdpulse.store.alerts import AlertFilter, AlertState
from herdpulse.store.database import snapshot
from herdpulse.store.published import Alert, shown

router = guarded_router("alerts")

_SORT_KEY = TypeAdapter[tuple[datetime, int]](tuple[AwareDatetime, Id])


class AlertChange(Body):
    """A person's response. `open` takes one back."""

    state: Literal["acknowledged", "confirmed", "dismissed", "open"] = Field(examples=["confirmed"])


@router.get("/alerts")
def list_alerts(
    database: TheDatabase,
    farm: TheFarm,
    period: ThePeriod,
    pager: Paging,
    kind: Annotated[tuple[AlertKind, ...], Query(description="May be repeated.")] = (),
    state: Annotated[tuple[AlertState, ...], Query(description="May be repeated.")] = (),
    cow: Name | None = None,
) -> Page[Alert]:
    """Alerts by the time of raising, newest first. Withdrawn ones show only if asked for."""
    wanted = AlertFilter(cow, kind, state, period.since, period.until)
    after = pager.resume(_SORT_KEY)
    with snapshot(database) as transaction:
        found = alerts.listed(transaction, farm, wanted, after=after, limit=pager.rows_needed)
    return pager.page(found, shown, lambda alert: (alert.raised_at, alert.id))


@router.get("/alerts/{id}")
def get_alert(database: TheDatabase, farm: TheFarm, alert_id: IdInPath) -> Alert:
    """One alert."""
    with snapshot(database) as transaction:
        return shown(alerts.get(transaction, farm, alert_id))


@router.patch("/alerts/{id}")
def respond_to_alert(
    database: TheDatabase, farm: TheFarm, alert_id: IdInPath, change: AlertChange
) -> Alert:
    """Acknowledge, confirm or dismiss it. Only a confirmation or dismissal outlasts its end."""
    with database.begin() as transaction:
        return shown(alert_writes.respond(transaction, farm, alert_id, AlertState(change.state)))
