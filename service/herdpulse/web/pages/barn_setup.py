"""Settings: uploading the barn, and seeing whether the positions fit it."""

from collections.abc import Sequence

from fastapi import Response

from herdpulse.feeds.barn_file import parse_barn
from herdpulse.store import barns, cows
from herdpulse.store.database import snapshot
from herdpulse.web.access import MAX_UPLOAD_MB, page_router
from herdpulse.web.charts.barn_map import barn_map
from herdpulse.web.errors import MISTAKES
from herdpulse.web.visit import TheVisit, Visit
from herdpulse.workers.setup import check_setup

router = page_router()


@router.get("/settings/barn")
def show_layout(visit: TheVisit) -> Response:
    """The layout under the latest fixes, and what is wrong if they do not fit it."""
    return _page(visit)


@router.post("/settings/barn")
def upload_layout(visit: TheVisit) -> Response:
    """Replace the layout. What the reader has to say of the file shows in this answer."""
    notes: list[str] = []
    try:
        barn = parse_barn(visit.request.state.upload, notes.append)
    except MISTAKES as mistake:
        return _page(visit.refused(mistake))
    with visit.database.begin() as transaction:
        barns.put(transaction, visit.farm, barn)
    return _page(visit, notes) if notes else visit.done("barn", "settings", "barn")


def _page(visit: Visit, notes: Sequence[str] = ()) -> Response:
    with snapshot(visit.database) as transaction:
        barn = barns.find(transaction, visit.farm)
        herd = cows.listed(transaction, visit.farm)
        finding = check_setup(transaction, visit.farm, visit.now)
    return visit.page(
        "settings/barn.html",
        barn=barn,
        map=barn and barn_map(barn, herd, visit.now),
        finding=finding,
        notes=notes,
        max_mb=MAX_UPLOAD_MB,
    )
