"""The records that were refused, by whichever way they came."""

from pydantic import TypeAdapter

from herdpulse.api.access import FARM_PATH, TheDatabase, TheFarm, guarded_router, terms
from herdpulse.api.fields import Id
from herdpulse.api.paging import Page, Pager, Paging
from herdpulse.store import rejects
from herdpulse.store.database import Database, snapshot
from herdpulse.store.farms import Farm
from herdpulse.store.keys import Scope
from herdpulse.store.rejects import Tally

router = guarded_router("rejects", prefix="")

_SORT_KEY = TypeAdapter[int](Id)


@router.get(f"{FARM_PATH}/rejects")
def list_rejects(database: TheDatabase, farm: TheFarm, pager: Paging) -> Page[Tally]:
    """The farm's refused records, counted by hour, source and reason; newest first."""
    return _page(database, farm, pager)


@router.get("/v1/rejects", openapi_extra=terms(Scope.ADMIN))
def list_rejects_of_no_farm(database: TheDatabase, pager: Paging) -> Page[Tally]:
    """The refused records that named no known farm."""
    return _page(database, None, pager)


def _page(database: Database, farm: Farm | None, pager: Pager) -> Page[Tally]:
    after = pager.resume(_SORT_KEY)
    with snapshot(database) as transaction:
        found = rejects.listed(transaction, farm, after=after, limit=pager.rows_needed)
    return pager.page(found, lambda tally: tally, lambda tally: tally.id)
