"""Every error as a page, or as a line above the form that caused it."""

from dataclasses import dataclass
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from starlette.exceptions import HTTPException

from herdpulse.errors import (
    ConflictError,
    ForbiddenError,
    HerdpulseError,
    InputError,
    NotFoundError,
    TooLargeError,
    UnavailableError,
)
from herdpulse.web.rendering import render
from herdpulse.web.words import sentence

MISTAKES = (InputError, ConflictError, ForbiddenError, ValidationError)
"""What a person can mend by filling in a form differently."""

_MAX_REASON_CHARS = 500


@dataclass(frozen=True, slots=True)
class Refusal:
    """Why a request was not served, in a sentence."""

    status: int
    reason: str


def refusal_of(error: Exception) -> Refusal:
    """What to tell of an error. That of an outage or a bug may name hosts, so it is not shown."""
    match error:
        case ValidationError() | RequestValidationError():
            fault = error.errors()[0]
            field = "".join(f"{name}: " for name in fault["loc"][-1:]).replace("_", " ")
            status, reason = 422, field + fault["msg"].removeprefix("Value error, ")
        case HTTPException():
            is_bare = error.detail == HTTPStatus(error.status_code).phrase
            status, reason = error.status_code, "there is no such page" if is_bare else error.detail
        case UnavailableError() | PoolTimeoutError():
            status, reason = 503, "the database is away or too busy: try again in a moment"
        case TooLargeError():
            status, reason = 413, str(error)
        case NotFoundError():
            status, reason = 404, str(error)
        case ConflictError():
            status, reason = 409, str(error)
        case ForbiddenError():
            status, reason = 403, str(error)
        case HerdpulseError():
            status, reason = 422, str(error)
        case _:
            status, reason = 500, "this is a fault in herdpulse: the service's log has the details"
    return Refusal(status, sentence(reason[:_MAX_REASON_CHARS]))


def answer_with_pages(app: FastAPI) -> None:
    """Have `app` turn every exception into a page."""
    expected = (HerdpulseError, HTTPException, RequestValidationError, ValidationError)
    for kind in (*expected, PoolTimeoutError, Exception):
        app.add_exception_handler(kind, _error_page)


def _error_page(request: Request, error: Exception) -> Response:
    failure = refusal_of(error)
    headers = error.headers if isinstance(error, HTTPException) else None
    return render(request, "error.html", failure.status, headers, failure=failure)
