"""Exchanging an API key, or a link, for a cookie."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from herdpulse.api.access import TheDatabase
from herdpulse.store import keys, sessions
from herdpulse.store.database import Database, Transaction
from herdpulse.store.keys import Scope
from herdpulse.store.sessions import LIFETIME, Carrier
from herdpulse.web.access import COOKIE, page_router, read_form
from herdpulse.web.errors import Refusal
from herdpulse.web.links import link, on_this_site
from herdpulse.web.rendering import redirect, render

open_router = APIRouter(prefix="/sign-in")
router = page_router("/sign-out")


def sign_in_link(transaction: Transaction, key_id: int) -> str:
    """A path that, for a short while, signs in as this key without showing it."""
    return link("sign-in", sessions.begin(transaction, key_id, Carrier.LINK))


@open_router.get("")
def show_sign_in(request: Request, then: Annotated[str, Query(alias="next")] = "/") -> Response:
    """The form, which leads on to the page that was asked for."""
    return render(request, "sign_in.html", then=on_this_site(then))


async def _small_form(request: Request) -> dict[str, str]:
    await read_form(request)
    form: dict[str, str] = request.state.form
    return form


@open_router.post("")
def sign_in(
    request: Request, database: TheDatabase, form: Annotated[dict[str, str], Depends(_small_form)]
) -> Response:
    """Begin a session for a key that may read."""
    then = on_this_site(form.get("next", ""))
    with database.begin() as transaction:
        key = keys.authenticate(transaction, form.pop("key", "").strip())
    if key is None:
        return _refused(request, "This key is unknown or revoked.", then)
    if not key.scope.includes(Scope.READ):
        return _refused(request, "An ingest key only sends data: use a read or write key.", then)
    return _signed_in(request, database, key.id, then)


@open_router.get("/{token}")
def follow_link(request: Request, database: TheDatabase, token: str) -> Response:
    """Begin a session from a link, and leave its address at once."""
    with database.begin() as transaction:
        found = sessions.find(transaction, token, Carrier.LINK)
    if found is None:
        return _refused(request, "This link has expired: sign in with a key.", "/")
    return _signed_in(request, database, found.key_id, "/")


@router.post("")
def sign_out(request: Request, database: TheDatabase) -> Response:
    """End this browser's session."""
    with database.begin() as transaction:
        sessions.end(transaction, request.cookies[COOKIE])
    response = redirect(link("sign-in"))
    response.delete_cookie(COOKIE)
    return response


def _refused(request: Request, reason: str, then: str) -> Response:
    request.state.refusal = Refusal(403, reason)
    return show_sign_in(request, then)


def _signed_in(request: Request, database: Database, key_id: int, then: str) -> Response:
    with database.begin() as transaction:
        sessions.end(transaction, request.cookies.get(COOKIE, ""))
        token = sessions.begin(transaction, key_id, Carrier.COOKIE)
    response = redirect(then)
    response.set_cookie(
        COOKIE,
        token,
        max_age=int(LIFETIME[Carrier.COOKIE].total_seconds()),
        secure=_is_https(request),
        httponly=True,
        samesite="lax",  # Under strict, a notification's link would arrive signed out.
    )
    return response


def _is_https(request: Request) -> bool:
    """Behind a proxy, the headers tell. They need no trust: a lie only spoils the liar's cookie."""
    told = (request.headers.get(name, "") for name in ("x-forwarded-proto", "origin"))
    return any(text.startswith("https") for text in (request.scope["scheme"], *told))
