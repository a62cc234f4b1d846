"""Who may call a route. The key, its farm and its scope are checked before the body is read."""

from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, TypeAlias

from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response, Security
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer

from herdpulse.api.bodies import MB, ReadRequest, read_body
from herdpulse.api.openapi import error_responses
from herdpulse.api.rates import RateLimit
from herdpulse.api.sharing import SharedRuns
from herdpulse.errors import NotFoundError
from herdpulse.settings import Settings
from herdpulse.store import farms, keys
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.keys import Key, Scope

FARM_PATH = "/v1/farms/{farm}"

_FARM, _LOCATION = "farm", "location_id"
_SCOPE, _MAX_BODY = "x-scope", "x-max-body-bytes"
_bearer = HTTPBearer(
    scheme_name="ApiKey", description="A key from `herdpulse key create`.", auto_error=False
)


def guarded_router(tag: str, prefix: str = FARM_PATH) -> APIRouter:
    """A router whose routes all need a key, and one of that farm if their path names a farm.

    A path does so by `{farm}`, or by ICAR's `{location_id}`. Unless its `terms` say otherwise, a
    GET needs the scope `read`, and any other method `write`. Equal GETs may share one answer, so
    none may stream or have an effect.
    """
    return APIRouter(
        prefix=prefix, tags=[tag], route_class=_GuardedRoute, dependencies=[Security(_bearer)]
    )


def terms(
    scope: Scope, *, max_body_mb: int = 1, raw_body: dict[str, Any] | None = None
) -> dict[str, Any]:
    """A route's `openapi_extra`, so that what is published is what is enforced.

    `raw_body` describes, by media type, a body that the route parses itself.
    """
    body = {"requestBody": {"required": True, "content": raw_body}} if raw_body else {}
    return {_SCOPE: scope.value, _MAX_BODY: max_body_mb * MB, **body}


class _GuardedRoute(APIRoute):
    """A dependency would not do: FastAPI reads and parses the body before it runs any."""

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        methods = set(options["methods"])
        self._takes_body = not methods <= {"GET", "DELETE"}
        usual = terms(Scope.READ if methods == {"GET"} else Scope.WRITE)
        self._terms = options["openapi_extra"] = usual | (options.get("openapi_extra") or {})
        options["responses"] = error_responses(takes_body=self._takes_body) | options["responses"]
        super().__init__(path, endpoint, **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        answers = SharedRuns[Response]()

        async def answer(request: Request, secret: str) -> Response:
            await _admit(request, secret, Scope(self._terms[_SCOPE]))
            if self._takes_body:
                request = ReadRequest(request, await read_body(request, self._terms[_MAX_BODY]))
            return await handle(request)

        async def guarded(request: Request) -> Response:
            credentials = await _bearer(request)
            if credentials is None:
                raise _unauthorised("send an API key, in the header Authorization: Bearer KEY")
            secret = credentials.credentials
            _rate_limit(request).spend(secret)
            if request.method != "GET":
                return await answer(request, secret)
            # Many screens poll the same thing. The key is part of the topic and is checked afresh
            # in each run, so sharing shows nobody more than asking alone would.
            topic = (secret, *_wanted(request))
            shared = await answers.join(topic, partial(answer, request, secret))
            return Response(shared.body, shared.status_code, shared.headers)

        return guarded


def _wanted(request: Request) -> tuple[object, ...]:
    """All that the answer to a GET may depend on, beside its key."""
    target = (request.scope[part] for part in ("app", "scheme", "path", "query_string"))
    return (*target, request.headers.get("host"), request.headers.get("accept"))


async def _admit(request: Request, secret: str, needed: Scope) -> None:
    name = request.path_params.get(_FARM) or request.path_params.get(_LOCATION)
    key, farm = await run_in_threadpool(_look_up, await _database(request), secret, name)
    if key is None:
        _rate_limit(request).forget(secret)
        raise _unauthorised("the API key is unknown or revoked")
    _rate_limit(request).enrol(secret)
    if name is not None and farm is None:
        raise NotFoundError(f"there is no farm {name!r}")
    if not key.scope.includes(needed):
        raise HTTPException(403, f"this needs the scope {needed}, and the key has {key.scope}")
    request.state.key, request.state.farm = key, farm


def _look_up(database: Database, secret: str, name: str | None) -> tuple[Key | None, Farm | None]:
    """The key, and the named farm if the key may know of it."""
    # Two lone reads need no BEGIN and COMMIT, each of which is a round trip.
    with database.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        key = keys.authenticate(connection, secret)
        if key is not None and name is not None and key.farm in {None, name}:
            with suppress(NotFoundError):
                return key, farms.get(connection, name)
        return key, None


def _rate_limit(request: Request) -> RateLimit:
    rate_limit: RateLimit = request.app.state.rate_limit
    return rate_limit


def _unauthorised(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": 'Bearer realm="herdpulse"'})


async def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


async def _settings(request: Request) -> Settings:
    settings: Settings = request.app.state.settings
    return settings


async def _key(request: Request) -> Key:
    key: Key = request.state.key
    return key


async def _farm(
    request: Request, _name: Annotated[str, Path(alias=_FARM, examples=["north"])]
) -> Farm:
    farm: Farm = request.state.farm
    return farm


async def _location(
    request: Request, name: Annotated[str, Path(alias=_LOCATION, examples=["north"])]
) -> Farm:
    return await _farm(request, name)


TheDatabase: TypeAlias = Annotated[Database, Depends(_database)]
"""A route opens its own transaction, so that it commits before the response is sent."""

TheSettings: TypeAlias = Annotated[Settings, Depends(_settings)]
TheKey: TypeAlias = Annotated[Key, Depends(_key)]
TheFarm: TypeAlias = Annotated[Farm, Depends(_farm)]
TheLocation: TypeAlias = Annotated[Farm, Depends(_location)]
