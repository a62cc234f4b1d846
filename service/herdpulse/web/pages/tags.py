"""Settings: which cow wears each tag."""

from fastapi import Response

from herdpulse.api.routes.tags import NewAssignment, assign_tag
from herdpulse.store import tags
from herdpulse.store.database import snapshot
from herdpulse.web.access import page_router
from herdpulse.web.errors import MISTAKES
from herdpulse.web.listing import in_counting_order, leaf_of
from herdpulse.web.visit import TheVisit

router = page_router()

_TAGS_A_PAGE = 100


@router.get("/settings/tags")
def show_tags(visit: TheVisit, tag: str = "", page: int = 1) -> Response:
    """The tags and their wearers. `tag` fills in the form."""
    with snapshot(visit.database) as transaction:
        found = tags.listed(transaction, visit.farm)
    found.sort(key=lambda each: in_counting_order(each.name))
    leaf = leaf_of(found, page, _TAGS_A_PAGE)
    wearers = {  # Assignments come oldest first, so each tag's latest prevails.
        each.name: worn.cow
        for each in leaf.items
        for worn in each.assignments
        if worn.since is None or worn.since <= visit.now
    }
    return visit.page("settings/tags.html", leaf=leaf, wearers=wearers, chosen=tag)


@router.post("/settings/tags")
def assign(visit: TheVisit) -> Response:
    """Put a tag on a cow, or on none, from now or from the start of a day."""
    try:
        new = NewAssignment.model_validate(
            {"cow": visit.field("cow"), "since": visit.field("since") or visit.now}
        )
        assign_tag(visit.database, visit.farm, visit.field("tag") or "", new)
    except MISTAKES as mistake:
        return show_tags(visit.refused(mistake))
    return visit.done("saved", "settings", "tags")
