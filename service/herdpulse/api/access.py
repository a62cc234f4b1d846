"""Who may call a route. The key, its farm and its scope are checked before the body is read."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any, TypeAlias

from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response, Security
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer

from herdpulse.api.bodies import MB, ReadRequest, read_body
from herdpulse.api.openapi import error_responses
from herdpulse.errors import NotFoundError
from herdpulse.settings import Settings
from herdpulse.store import farms, keys
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.keys import Key, Scope

FARM_PATH = "/v1/farms/{farm}"

_SCOPE, _MAX_BODY = "x-scope", "x-max-body-bytes"
_bearer = HTTPBearer(
    scheme_name="ApiKey", description="A key from `herdpulse key create`.", auto_error=False
)


def guarded_router(tag: str, prefix: str = FARM_PATH) -> APIRouter:
    """A router whose routes all need a key, and one of that farm if their path holds `{farm}`.

    Unless its `terms` say otherwise, a GET needs the scope `read`, and any other method `write`.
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

        async def guarded(request: Request) -> Response:
            credentials = await _bearer(request)
            if credentials is None:
                raise _unauthorised("send an API key, in the header Authorization: Bearer KEY")
            request.state.key, request.state.farm = await run_in_threadpool(
                _admit,
                await _database(request),
                credentials.credentials,
                request.path_params.get("farm"),
                Scope(self._terms[_SCOPE]),
            )
            if self._takes_body:
                request = ReadRequest(request, await read_body(request, self._terms[_MAX_BODY]))
            return await handle(request)

        return guarded


def _admit(
    database: Database, secret: str, farm_name: str | None, needed: Scope
) -> tuple[Key, Farm | None]:
    with database.begin() as transaction:
        key = keys.authenticate(transaction, secret)
        if key is None:
            raise _unauthorised("the API key is unknown or revoked")
        if farm_name is not None and key.farm not in {None, farm_name}:
            raise NotFoundError(f"there is no farm {farm_name!r}")
        if not key.scope.includes(needed):
            raise HTTPException(403, f"this needs the scope {needed}, and the key has {key.scope}")
        return key, None if farm_name is None else farms.get(transaction, farm_name)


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
    request: Request, _name: Annotated[str, Path(alias="farm", examples=["north"])]
) -> Farm:
    farm: Farm = request.state.farm
    return farm


TheDatabase: TypeAlias = Annotated[Database, Depends(_database)]
"""A route opens its own transaction, so that it commits before the response is sent."""

TheSettings: TypeAlias = Annotated[Settings, Depends(_settings)]
TheKey: TypeAlias = Annotated[Key, Depends(_key)]
TheFarm: TypeAlias = Annotated[Farm, Depends(_farm)]
