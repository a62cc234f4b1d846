"""The forms of a cow's page: her events, her name, and whether she is watched."""

from fastapi import Response

from herdpulse.api.paths import IdInPath, NameInPath
from herdpulse.api.routes.cows import CowChange, change_cow
from herdpulse.api.routes.events import NewEvent, add_event, remove_event
from herdpulse.pipeline.dials import sensitivity_of
from herdpulse.web.access import page_router
from herdpulse.web.errors import MISTAKES
from herdpulse.web.pages.cow import show_cow
from herdpulse.web.visit import TheVisit

router = page_router()


@router.post("/cows/{cow}/events")
def record_event(visit: TheVisit, cow: NameInPath) -> Response:
    """Record what happened to her."""
    given = {name: visit.field(name) for name in ("date", "kind", "note")}
    try:
        add_event(visit.database, visit.farm, NewEvent.model_validate({"cow": cow, **given}))
    except MISTAKES as mistake:
        return show_cow(visit.refused(mistake), cow)
    return visit.done("recorded", "cows", cow)


@router.post("/cows/{cow}/events/{id}/remove")
def delete_event(visit: TheVisit, cow: NameInPath, event_id: IdInPath) -> Response:
    """Delete one of her records."""
    remove_event(visit.database, visit.farm, event_id)
    return visit.done("removed", "cows", cow)


@router.post("/cows/{cow}")
def change_her(visit: TheVisit, cow: NameInPath) -> Response:
    """Change her name and sensitivity, mute her, or mark her as gone."""
    own, watching = visit.field("sensitivity"), visit.field("watching")
    try:
        change = CowChange(
            name=visit.field("name"),
            sensitivity=None if own is None else sensitivity_of(own),
            muted=watching == "muted",
            gone=watching == "gone",
            muted_until=visit.field("muted_until") if watching == "muted" else None,
        )
        change_cow(visit.database, visit.farm, cow, change)
    except MISTAKES as mistake:
        return show_cow(visit.refused(mistake), cow)
    return visit.done("saved", "cows", cow)
