"""From a template to a response. Every value is escaped, and nothing inline may run."""

from collections.abc import Mapping
from functools import partial
from importlib.metadata import version
from zoneinfo import ZoneInfo

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from herdpulse.clock import utc_now
from herdpulse.store.keys import Scope
from herdpulse.web import words
from herdpulse.web.links import link

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    # Not no-referrer, under which a form's `Origin` is null.
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

_templates = Environment(
    loader=PackageLoader("herdpulse.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.globals.update(link=link, words=words, release=version("herdpulse"))


def render(
    request: Request,
    template: str,
    status: int = 200,
    headers: Mapping[str, str] | None = None,
    /,
    **values: object,
) -> Response:
    """A page. A form that was refused shows again as it was sent, under the reason."""
    state = request.scope.get("state", {})
    session, farm, refusal = (state.get(name) for name in ("session", "farm", "refusal"))
    shared = {
        "session": session,
        "may_write": session is not None and session.scope.includes(Scope.WRITE),
        "csrf": state.get("csrf"),
        "farm": farm,
        "at": farm and partial(link, "farms", farm.name),
        "clock": words.FarmClock(farm.settings.timezone if farm else ZoneInfo("UTC"), utc_now()),
        "refusal": refusal,
        "sent": state.get("form", {}) if refusal else {},
        "notice": words.NOTICES.get(request.query_params.get("done", "")),
    }
    page = _templates.get_template(template).render(shared | values)
    return HTMLResponse(
        page, refusal.status if refusal else status, {**_HEADERS, **(headers or {})}
    )


def redirect(address: str) -> Response:
    """Send the browser to another page, by GET."""
    return RedirectResponse(address, 303, _HEADERS)
