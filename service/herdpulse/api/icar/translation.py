"""Farms and alerts in ADE's terms."""

from collections.abc import Mapping
from typing import Any

from herdpulse.api.icar.resources import (
    Category,
    Cause,
    IcarAttentionEvent,
    IcarHeat,
    IcarHeatWindow,
    IcarIdentifier,
    IcarLocation,
    IcarMeta,
    Urgency,
)
from herdpulse.pipeline.alerts import AlertKind, Priority
from herdpulse.pipeline.times import start_of
from herdpulse.store.alerts import Alert, AlertState
from herdpulse.store.farms import Farm
from herdpulse.store.icar import RETRACTED

FARM_SCHEME, COW_SCHEME = "herdpulse.farm", "herdpulse.cow"

SUBJECT_OF: Mapping[AlertKind, tuple[Category, Cause]] = {
    AlertKind.HEAT: ("Behaviour", "Activity"),
    AlertKind.RHYTHM: ("Behaviour", "Activity"),
    AlertKind.HEALTH: ("Health", "Health"),
    AlertKind.TAG_SILENT: ("Other", "Other"),
}
"""The kinds that can be attention events, each of which must name an animal."""

_URGENCY_OF: Mapping[Priority, Urgency] = {
    Priority.LOW: "Informational",
    Priority.NORMAL: "Normal",
    Priority.HIGH: "Urgent",
}


def location(farm: Farm) -> IcarLocation:
    """A farm as a location."""
    return IcarLocation(
        identifier=IcarIdentifier(scheme=FARM_SCHEME, id=farm.name),
        name=farm.name,
        time_zone_id=farm.settings.timezone.key,
    )


def attention_event(alert: Alert, place: IcarIdentifier) -> IcarAttentionEvent:
    """An alert about a cow, of a kind in `SUBJECT_OF`, as an attention event."""
    category, cause = SUBJECT_OF[alert.episode.kind]
    return IcarAttentionEvent(
        **_animal_event(alert, place, "attention-events"),
        alert_end_date_time=alert.resolved_at,
        category=category,
        causes=[cause],
        priority=_URGENCY_OF[alert.episode.priority],
    )


def heat(alert: Alert, place: IcarIdentifier) -> IcarHeat:
    """A heat alert as a heat, with the time to inseminate that the alert itself advised."""
    start, end = map(alert.episode.evidence.get, ("inseminate_from", "inseminate_until"))
    windows = [IcarHeatWindow(start_date_time=start, end_date_time=end)] if start and end else []
    return IcarHeat(
        **_animal_event(alert, place, "heats"),
        certainty="InHeat" if alert.state is AlertState.CONFIRMED else "Suspect",
        commencement_date_time=start_of(alert.episode.onset_hour),
        expiration_date_time=alert.resolved_at,
        optimum_insemination_window=windows,
    )


def _animal_event(alert: Alert, place: IcarIdentifier, collection: str) -> dict[str, Any]:
    return {
        "id": str(alert.id),
        "meta": IcarMeta(
            source="herdpulse",
            source_id=f"{place.id}/{collection}/{alert.id}",
            modified=alert.updated_at,
            is_deleted=alert.state in RETRACTED,
        ),
        "location": place,
        "animal": {"scheme": COW_SCHEME, "id": alert.episode.cow},
        "event_date_time": alert.raised_at,
        "remark": alert.sentence,
    }
