"""Barn: where every cow is, and finding one."""

from collections import Counter

from fastapi import Response

from herdpulse.pipeline.closing import LIVE_WITHIN
from herdpulse.store import barns, cows, feeds, whereabouts
from herdpulse.store.database import snapshot
from herdpulse.web.access import page_router
from herdpulse.web.charts.barn_map import barn_map
from herdpulse.web.feed import Feed
from herdpulse.web.listing import cows_called
from herdpulse.web.visit import TheVisit

router = page_router()

_MAX_LISTED = 20


@router.get("/barn")
def show_barn(visit: TheVisit, find: str = "") -> Response:
    """The map, above the cows that were searched for or else those to check."""
    farm, find = visit.farm, find.strip()
    with snapshot(visit.database) as transaction:
        barn, feed = barns.find(transaction, farm), feeds.state(transaction, farm)
        herd = [cow for cow in cows.listed(transaction, farm) if not cow.gone]
        wanted = cows_called(herd, find) if find else [c for c in herd if c.alerts_to_check]
        listed = wanted[:_MAX_LISTED]
        spots = whereabouts.of_cows(transaction, farm, [cow.name for cow in listed])
    fixes = [cow.position for cow in herd if cow.position]
    zones = Counter(fix.zone.name.lower() for fix in fixes if visit.now - fix.seen_at < LIVE_WITHIN)
    return visit.page(
        "barn.html",
        map=barn and barn_map(barn, herd, visit.now, found=listed if find else ()),
        feed=Feed.of(feed, visit.now),
        find=find,
        listed=listed,
        unlisted=len(wanted) - len(listed),
        spots=spots,
        zones=zones,
        unseen=len(herd) - zones.total(),
    )
