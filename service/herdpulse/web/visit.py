"""A signed-in person's request for one of a farm's pages."""

from typing import Annotated, Self, TypeAlias

from fastapi import Depends, Request, Response

from herdpulse.clock import utc_now
from herdpulse.settings import Settings
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.keys import Scope
from herdpulse.web.errors import refusal_of
from herdpulse.web.links import link
from herdpulse.web.rendering import redirect, render


class Visit:
    """What a route of `page_router` works with."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.database: Database = request.app.state.database
        self.settings: Settings = request.app.state.settings
        self.farm: Farm = request.state.farm
        self.is_admin = request.state.session.scope is Scope.ADMIN
        self.now = utc_now()

    def field(self, name: str) -> str | None:
        """What was typed into a field of the form; None if it was left empty."""
        typed: str = self.request.state.form.get(name, "")
        return typed.strip() or None

    def page(self, template: str, **values: object) -> Response:
        """The page that a template makes of these values."""
        return render(self.request, template, **values)

    def refused(self, mistake: Exception) -> Self:
        """This visit, whose page now says why its form was refused."""
        self.request.state.refusal = refusal_of(mistake)
        return self

    def done(self, notice: str, *segments: object) -> Response:
        """Go on to one of the farm's pages, which shows one of `words.NOTICES`."""
        return redirect(link("farms", self.farm.name, *segments, done=notice))


async def _visit(request: Request) -> Visit:
    return Visit(request)


TheVisit: TypeAlias = Annotated[Visit, Depends(_visit)]
