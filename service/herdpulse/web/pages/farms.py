"""The way in: to a key's own farm, or to an admin's choice of farms."""

from zoneinfo import available_timezones

from fastapi import HTTPException, Request, Response

from herdpulse.api.access import TheDatabase
from herdpulse.api.routes.farms import NewFarm, add_farm
from herdpulse.pipeline.names import check_farm_id
from herdpulse.store import farms
from herdpulse.store.database import snapshot
from herdpulse.store.keys import Scope
from herdpulse.web.access import page_router
from herdpulse.web.errors import MISTAKES, refusal_of
from herdpulse.web.links import link
from herdpulse.web.rendering import redirect, render

router = page_router("")

TIME_ZONES = sorted(available_timezones() - {"localtime"})


@router.get("/")
@router.get("/farms")
def show_farms(request: Request, database: TheDatabase) -> Response:
    """The farms, or Today where there is no choice to make."""
    if own := request.state.session.farm:
        return redirect(link("farms", own))
    with snapshot(database) as transaction:
        found = farms.listed(transaction)
    if len(found) == 1 and request.url.path == "/":
        return redirect(link("farms", found[0].name))
    return render(request, "farms.html", farms=found, time_zones=TIME_ZONES)


@router.post("/farms")
def add(request: Request, database: TheDatabase) -> Response:
    """Add a farm, and open it."""
    if request.state.session.scope is not Scope.ADMIN:
        raise HTTPException(403, "only an admin may add a farm")
    form = request.state.form
    try:
        new = NewFarm(id=check_farm_id(form.get("id", "").strip()), timezone=form.get("timezone"))
        add_farm(database, new, Response())
    except MISTAKES as mistake:
        request.state.refusal = refusal_of(mistake)
        return show_farms(request, database)
    return redirect(link("farms", new.id))
