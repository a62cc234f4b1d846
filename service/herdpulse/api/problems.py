"""Every error as RFC 9457 problem details."""

import json
from collections.abc import Mapping, Sequence
from http import HTTPMethod, HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from starlette.exceptions import HTTPException
from starlette.routing import Match

from herdpulse.errors import (
    ConflictError,
    ForbiddenError,
    InputError,
    NotFoundError,
    TooLargeError,
    UnavailableError,
)

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER_S = 5

_MAX_FAULTS = 20
_MAX_TEXT_CHARS = 1000
_STATUS_OF = {
    InputError: 422,
    ForbiddenError: 403,
    TooLargeError: 413,
    NotFoundError: 404,
    ConflictError: 409,
}


class Fault(BaseModel):
    """One thing that is wrong with a request."""

    place: str = Field(examples=["body.weights.eat"])
    cause: str = Field(examples=["Input should be a valid number"])


class Problem(BaseModel):
    """Why a request failed (RFC 9457)."""

    type: str = Field(examples=["about:blank"])
    title: str = Field(examples=["Not Found"])
    status: int = Field(examples=[404])
    detail: str = Field(examples=["farm 'north' has no cow '7163'"])
    errors: list[Fault] = Field(default=[], description="Each parameter or field at fault.")


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, faults: Sequence[Fault] = ()
) -> Response:
    """The response for an error."""
    body = Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail[:_MAX_TEXT_CHARS],
        errors=list(faults),
    )
    return Response(json.dumps(body.model_dump(exclude_defaults=True)), status, headers, MEDIA_TYPE)


def answer_with_problems(app: FastAPI) -> None:
    """Have `app` turn every exception into problem details."""
    for kind in _STATUS_OF:
        app.exception_handler(kind)(_mistake)
    for outage in (UnavailableError, PoolTimeoutError):
        app.exception_handler(outage)(_unavailable)
    app.exception_handler(HTTPException)(_refused)
    app.exception_handler(RequestValidationError)(_invalid)
    app.exception_handler(Exception)(_bug)


async def _mistake(_: Request, error: Exception) -> Response:
    status = next(_STATUS_OF[kind] for kind in type(error).__mro__ if kind in _STATUS_OF)
    return problem(status, str(error))


async def _unavailable(_: Request, _error: Exception) -> Response:
    # The cause names hosts and users, and the caller may not even have a key.
    detail = "the database is away or too busy: send the request again shortly"
    return problem(503, detail, {"Retry-After": str(RETRY_AFTER_S)})


async def _refused(request: Request, error: HTTPException) -> Response:
    detail = error.detail
    if detail == HTTPStatus(error.status_code).phrase:
        detail = f"{request.method} {request.scope['path']}: {detail.lower()}; see /docs"
    if error.status_code == HTTPStatus.METHOD_NOT_ALLOWED and (methods := _methods_at(request)):
        return problem(error.status_code, detail, {"Allow": ", ".join(methods)})
    return problem(error.status_code, detail, error.headers)


def _methods_at(request: Request) -> list[str]:
    """Every method of the path. The router itself names only those of its first route."""
    target = {key: request.scope.get(key, "") for key in ("type", "path", "root_path", "headers")}
    return [
        method
        for method in HTTPMethod
        if any(
            route.matches({**target, "method": method})[0] is Match.FULL
            for route in request.app.routes
        )
    ]


async def _invalid(_: Request, error: RequestValidationError) -> Response:
    faults = [
        Fault(
            place=".".join(map(str, each["loc"]))[:_MAX_TEXT_CHARS],
            cause=each["msg"].removeprefix("Value error, ")[:_MAX_TEXT_CHARS],
        )
        for each in error.errors()[:_MAX_FAULTS]
    ]
    return problem(422, "; ".join(f"{each.place}: {each.cause}" for each in faults), faults=faults)


async def _bug(_: Request, _error: Exception) -> Response:
    return problem(500, "this is a fault in herdpulse: the service's log has the details")
