"""Settings: the phones and programs to which alerts are sent."""

from fastapi import Response
from fastapi.concurrency import run_in_threadpool

from herdpulse.api.paths import IdInPath
from herdpulse.api.routes.endpoints import NewEndpoint
from herdpulse.store import deliveries, endpoints
from herdpulse.store.database import snapshot
from herdpulse.store.deliveries import DeliveryFilter, DeliveryState
from herdpulse.store.endpoints import Target
from herdpulse.web.access import page_router
from herdpulse.web.errors import MISTAKES, Refusal
from herdpulse.web.visit import TheVisit, Visit
from herdpulse.web.words import sentence
from herdpulse.workers import subscriptions

router = page_router()

_PAGE = ("settings", "phones")
_FIELDS = ("channel", "url", "label", "token", "min_priority", "digest_at")


@router.get("/settings/phones")
def show_phones(visit: TheVisit) -> Response:
    """Each endpoint, with how its last message went."""
    return _page(visit)


@router.post("/settings/phones")
def add_phone(visit: TheVisit) -> Response:
    """Add an endpoint. A webhook's secret shows in this answer, and never again."""
    given = {name: typed for name in _FIELDS if (typed := visit.field(name))}
    quiet = [typed for name in ("quiet_from", "quiet_until") if (typed := visit.field(name))]
    try:
        new = NewEndpoint.model_validate(given)
        preferences = new.model_copy(update={"quiet_hours": "-".join(quiet)}).preferences()
        with visit.database.begin() as transaction:
            added = subscriptions.add(
                transaction,
                visit.settings,
                visit.farm,
                Target(new.channel, new.url, new.token),
                preferences,
                label=new.label,
                admin=visit.is_admin,
            )
    except MISTAKES as mistake:
        return _page(visit.refused(mistake))
    secret = subscriptions.shown_secret(added)
    return _page(visit, secret) if secret else visit.done("added", *_PAGE)


@router.post("/settings/phones/{id}/test")
async def send_test(visit: TheVisit, endpoint_id: IdInPath) -> Response:
    """Send a test message now, and say how it went."""
    sent = await subscriptions.send_test(
        visit.database, visit.settings, visit.farm, endpoint_id, admin=visit.is_admin
    )
    if sent.state is DeliveryState.DELIVERED:
        return visit.done("delivered", *_PAGE)
    reason = sentence(f"the test was not delivered: {sent.error or sent.state}")
    visit.request.state.refusal = Refusal(200, reason)
    return await run_in_threadpool(_page, visit)


@router.post("/settings/phones/{id}/remove")
def remove_phone(visit: TheVisit, endpoint_id: IdInPath) -> Response:
    """Remove an endpoint."""
    with visit.database.begin() as transaction:
        subscriptions.remove(transaction, visit.farm, endpoint_id, admin=visit.is_admin)
    return visit.done("removed", *_PAGE)


def _page(visit: Visit, secret: str | None = None) -> Response:
    with snapshot(visit.database) as transaction:
        phones = [
            (
                endpoint,
                subscriptions.shown_url(endpoint),
                deliveries.listed(transaction, visit.farm, DeliveryFilter(endpoint.id), limit=1),
            )
            for endpoint in endpoints.listed(transaction, visit.farm)
        ]
    return visit.page("settings/phones.html", phones=phones, secret=secret)
