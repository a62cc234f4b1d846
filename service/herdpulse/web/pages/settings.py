"""Settings: the farm's sensitivity and time zone, and the records that were refused."""

from fastapi import Response

from herdpulse.api.routes.farms import FarmChange, change_farm
from herdpulse.pipeline.dials import sensitivity_of
from herdpulse.store import rejects
from herdpulse.store.database import snapshot
from herdpulse.web.access import page_router
from herdpulse.web.errors import MISTAKES
from herdpulse.web.pages.farms import TIME_ZONES
from herdpulse.web.visit import TheVisit

router = page_router()

_TALLIES_SHOWN = 50


@router.get("/settings")
def show_settings(visit: TheVisit) -> Response:
    """The farm's own settings."""
    return visit.page("settings/farm.html", time_zones=TIME_ZONES)


@router.post("/settings")
def change_settings(visit: TheVisit) -> Response:
    """Change the sensitivity and the time zone."""
    try:
        change = FarmChange(
            sensitivity=sensitivity_of(visit.field("sensitivity") or ""),
            timezone=visit.field("timezone") or visit.farm.settings.timezone.key,
        )
        change_farm(visit.database, visit.farm, change)
    except MISTAKES as mistake:
        return show_settings(visit.refused(mistake))
    return visit.done("saved", "settings")


@router.get("/settings/refused")
def show_refused(visit: TheVisit) -> Response:
    """The latest tallies of refused records, with their samples."""
    with snapshot(visit.database) as transaction:
        tallies = rejects.listed(transaction, visit.farm, limit=_TALLIES_SHOWN)
    return visit.page("settings/refused.html", tallies=tallies)
