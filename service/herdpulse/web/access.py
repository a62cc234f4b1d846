"""Who may see a page or send a form. The session is checked before the body is read."""

import hmac
from collections.abc import Callable, Coroutine
from typing import Any
from urllib.parse import urlsplit

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute

from herdpulse.api.bodies import MB, read_body
from herdpulse.errors import NotFoundError
from herdpulse.store import farms, sessions
from herdpulse.store.database import snapshot
from herdpulse.store.keys import Scope
from herdpulse.store.sessions import Carrier
from herdpulse.web.links import link, requested
from herdpulse.web.rendering import redirect

COOKIE = "herdpulse_session"
MAX_UPLOAD_MB = 8

_MAX_FIELDS = 50
_FORGED = "this form is out of date, or came from another site: open its page again"


def page_router(prefix: str = "/farms/{farm}") -> APIRouter:
    """A router whose routes need a session. Under a farm, a form needs the scope `write`.

    They find `session`, `csrf` and, as they apply, `farm` and `form` in the request's state.
    """
    return APIRouter(prefix=prefix, route_class=_SignedInRoute)


async def read_form(request: Request, max_mb: int = 1) -> None:
    """Keep the text fields of a form from this site as `state.form`, and its file as `upload`."""
    if _is_cross_site(request):
        raise HTTPException(403, _FORGED)
    body = await read_body(request, max_mb * MB)

    async def replay() -> dict[str, Any]:
        return {"type": "http.request", "body": body}

    request.state.form, request.state.upload = {}, b""
    async with Request(request.scope, replay).form(max_files=1, max_fields=_MAX_FIELDS) as form:
        for name, value in form.items():
            if isinstance(value, str):
                request.state.form[name] = value
            else:
                request.state.upload = await value.read()


class _SignedInRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            if not await run_in_threadpool(_admit, request):
                wanted = requested(request) if request.method == "GET" else "/"
                return redirect(link("sign-in", next=None if wanted == "/" else wanted))
            if request.method != "GET":
                await _accept_form(request)
            return await handle(request)

        return guarded


def _admit(request: Request) -> bool:
    token = request.cookies.get(COOKIE)
    if not token:
        return False
    with snapshot(request.app.state.database) as transaction:
        session = sessions.find(transaction, token, Carrier.COOKIE)
        if session is None:
            return False
        request.state.session = session
        request.state.csrf = hmac.digest(token.encode(), b"csrf", "sha256").hex()
        if (name := request.path_params.get("farm")) is not None:
            if session.farm not in {None, name}:
                raise NotFoundError(f"there is no farm {name!r}")
            request.state.farm = farms.get(transaction, name)
    return True


async def _accept_form(request: Request) -> None:
    if "farm" in request.path_params and not request.state.session.scope.includes(Scope.WRITE):
        raise HTTPException(403, "your key may look, but not change anything")
    await read_form(request, MAX_UPLOAD_MB)
    sent = request.state.form.pop("csrf", "")
    if not (sent.isascii() and hmac.compare_digest(sent, request.state.csrf)):
        raise HTTPException(403, _FORGED)


def _is_cross_site(request: Request) -> bool:
    """Browsers send `Sec-Fetch-Site` only over HTTPS and to localhost, but `Origin` everywhere."""
    if site := request.headers.get("sec-fetch-site"):
        return site not in {"same-origin", "none"}
    if (origin := request.headers.get("origin")) is None:
        return False
    public = urlsplit(str(request.app.state.settings.public_url or ""))
    hosts = {request.headers.get("host"), public.netloc} - {""}
    return origin.partition("://")[2] not in hosts
