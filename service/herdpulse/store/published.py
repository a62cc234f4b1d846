"""An alert as other programs see it: the same in the REST API, the change feed and webhooks.

Past changes are stored in this shape, so a new field needs a default.
"""

from datetime import datetime

from pydantic import BaseModel, Field

from herdpulse.pipeline.alerts import AlertKind, Evidence, Priority
from herdpulse.pipeline.times import start_of
from herdpulse.store import alerts
from herdpulse.store.alerts import AlertState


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


def shown(alert: alerts.Alert) -> Alert:
    """The public form of a stored alert."""
    episode = alert.episode
    return Alert(
        id=alert.id,
        cow=episode.cow,
        kind=episode.kind,
        state=alert.state,
        priority=episode.priority,
        summary=alert.sentence,
        evidence=episode.evidence,
        onset_at=start_of(episode.onset_hour),
        raised_at=alert.raised_at,
        resolved_at=alert.resolved_at,
        updated_at=alert.updated_at,
    )
