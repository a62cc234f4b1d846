"""What the OpenAPI document says beyond the routes' own signatures."""

from typing import Any

from fastapi import FastAPI

from herdpulse.api.problems import MEDIA_TYPE, Problem

DESCRIPTION = """\
Positions and hours in; cows, scores and alerts out.

- Send `Authorization: Bearer KEY`. Each operation's `x-scope` is the scope that it needs, and
  `x-max-body-bytes` the largest body that it takes.
- Lists are `{"items": [...], "next": cursor or null}`. Pass `next` back as `cursor`.
- Times come out in UTC. One sent without a zone, or a bare date, is read on the farm's clock.
- Percent-encode a cow's or a tag's name in a path: `FR 12/7` is `FR%2012%2F7`.
- A GET gives an `ETag`. Send it back as `If-None-Match`, and get 304 if nothing has changed.
- The routes under `/locations` follow ICAR Animal Data Exchange, and page as it does.
- Errors are RFC 9457 problem details.
"""

_ERRORS = {
    401: "No valid key.",
    403: "The key's scope is too low.",
    404: "No such farm for this key, or no such record in it.",
    422: "A parameter or field cannot be used.",
    429: "The key calls too often. Try again after `Retry-After` seconds.",
    503: "The database is away. Try again after `Retry-After` seconds.",
}
_BODY_ERRORS = {
    400: "The body cannot be unzipped or parsed.",
    413: "The body is too large.",
    415: "The body's `Content-Encoding` is not gzip.",
}
_TEXT = {"schema": {"type": "string"}}
_RETRY_AFTER = {"Retry-After": {"description": "In seconds.", "schema": {"type": "integer"}}}
_IF_NONE_MATCH = {
    "name": "If-None-Match",
    "in": "header",
    "description": "The `ETag` of an earlier answer.",
    **_TEXT,
}


class Application(FastAPI):
    """FastAPI, whose document also tells of problem details and of conditional GETs."""

    def openapi(self) -> dict[str, Any]:
        """The OpenAPI document."""
        document = super().openapi()
        for operations in document["paths"].values():
            for operation in operations.values():
                _describe_problems(operation)
            if "get" in operations:
                _describe_etags(operations["get"])
        return document


def _describe_problems(operation: dict[str, Any]) -> None:
    for status, response in operation["responses"].items():
        content = response.get("content", {})
        schema = content.get("application/json", {}).get("schema", {})
        if schema.get("$ref", "").endswith(f"/{Problem.__name__}"):
            content[MEDIA_TYPE] = content.pop("application/json")
            if status in {"429", "503"}:
                response["headers"] = _RETRY_AFTER


def _describe_etags(operation: dict[str, Any]) -> None:
    responses = operation["responses"]
    if "200" in responses and "304" not in responses:
        operation.setdefault("parameters", []).append(_IF_NONE_MATCH)
        responses["200"].setdefault("headers", {})["ETag"] = _TEXT
        responses["304"] = {"description": "Unchanged since the answer with that `ETag`."}
        operation["responses"] = dict(sorted(responses.items()))


def problem_response(description: str) -> dict[str, Any]:
    """An entry of a route's `responses`."""
    return {"model": Problem, "description": description}


def error_responses(*, takes_body: bool) -> dict[int | str, dict[str, Any]]:
    """The errors that any route behind a key may give."""
    errors = _ERRORS | _BODY_ERRORS if takes_body else _ERRORS
    return {status: problem_response(errors[status]) for status in sorted(errors)}
