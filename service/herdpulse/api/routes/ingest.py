"""Positions and hours by HTTP. The models of their bodies only describe: `feeds` decodes them."""

from collections.abc import Callable
from datetime import datetime
from enum import StrEnum
from functools import partial
from typing import Annotated, Any

from anyio import CapacityLimiter, to_thread
from fastapi import HTTPException, Query
from pydantic import BaseModel, Field

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router, terms
from herdpulse.api.bodies import RawBody
from herdpulse.clock import utc_now
from herdpulse.errors import InputError
from herdpulse.feeds.hours_messages import decode_hours
from herdpulse.feeds.json_records import excerpt
from herdpulse.feeds.messages import decode_body
from herdpulse.feeds.vendors.formats import MESSAGE_FORMATS
from herdpulse.pipeline.rejects import Reason, Rejects, Sample
from herdpulse.store import hours, rejects
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.keys import Scope
from herdpulse.store.rejects import Source
from herdpulse.workers.ingest import store_fixes

router = guarded_router("ingest")

MAX_BODY_MB = 64
BODIES_AT_ONCE = 4
"""More wait their turn, so that ingest leaves threads and connections for the other routes."""
_TURNS = CapacityLimiter(BODIES_AT_ONCE)

MessageFormat = StrEnum("MessageFormat", MESSAGE_FORMATS)  # type: ignore[misc]


class PositionMessage(BaseModel):
    """One fix, or a frame of many. Metres; Unix seconds or RFC 3339."""

    farm: str | None = None
    tag: str | int | list[str | int]
    t: float | datetime | list[float | datetime]
    x: float | list[float]
    y: float | list[float]


class HourMessage(BaseModel):
    """The seconds that a cow spent in each zone, in the hour that starts at `hour`."""

    cow: str | int
    hour: datetime
    rest_s: float
    alley_s: float
    eat_s: float
    usable: bool = True


class Refusal(BaseModel):
    """The records refused for one reason, and the first few of them."""

    reason: Reason
    count: int
    samples: list[Sample]


class Receipt(BaseModel):
    """What became of a body's records."""

    accepted: int = Field(description="Stored.", examples=[600])
    rejected: int = Field(description="Refused, for the `reasons`.", examples=[0])
    ignored: int = Field(
        description="Fixes in an `ignore` area, and messages that a vendor marks as failed.",
        examples=[4],
    )
    reasons: list[Refusal]


def _terms(message: type[BaseModel], example: dict[str, object]) -> dict[str, Any]:
    one = message.model_json_schema()
    content = {
        "application/json": {
            "schema": {"anyOf": [one, {"type": "array", "items": one}]},
            "example": [example],
        },
        "application/x-ndjson": {"schema": {"type": "string", "description": "A message a line."}},
    }
    return terms(Scope.INGEST, max_body_mb=MAX_BODY_MB, raw_body=content)


_FIX = {"tag": "7163", "t": 1700000000.25, "x": 12.3, "y": 4.5}
_HOUR = {
    "cow": "7163",
    "hour": "2024-03-01T05:00:00Z",
    "rest_s": 2100,
    "alley_s": 600,
    "eat_s": 900,
}


@router.post("/positions", openapi_extra=_terms(PositionMessage, _FIX))
async def post_positions(
    database: TheDatabase,
    farm: TheFarm,
    body: RawBody,
    message_format: Annotated[
        MessageFormat | None, Query(alias="format", description="Left out: told by the content.")
    ] = None,
) -> Receipt:
    """Store one message, an array of them, or one a line. Sending them again changes nothing.

    Pozyx tag updates and omlox locations are taken too.
    """
    store = partial(_store_positions, message_format=message_format)
    return await to_thread.run_sync(_receive, store, database, farm, body, limiter=_TURNS)


@router.post("/hours", openapi_extra=_terms(HourMessage, _HOUR))
async def post_hours(database: TheDatabase, farm: TheFarm, body: RawBody) -> Receipt:
    """Store ready-made time budgets. Each replaces what the cow had for that hour."""
    return await to_thread.run_sync(_receive, _store_hours, database, farm, body, limiter=_TURNS)


def _receive(
    store: Callable[[Database, Farm, bytes], Receipt], database: Database, farm: Farm, body: bytes
) -> Receipt:
    """A body with no JSON in it is an error, and still leaves a trace among the farm's rejects."""
    try:
        return store(database, farm, body)
    except InputError as error:
        refused = Rejects()
        refused.add(Reason.NOT_JSON, 1, [Sample(str(error), excerpt(body))])
        with database.begin() as transaction:
            rejects.add(transaction, farm, Source.HTTP, refused)
        raise HTTPException(400, str(error)) from None


def _store_positions(
    database: Database, farm: Farm, body: bytes, message_format: str | None
) -> Receipt:
    now_s = utc_now().timestamp()
    decoded = decode_body(body, farm=farm.name, now_s=now_s, message_format=message_format)
    with database.begin() as transaction:
        stored = store_fixes(transaction, farm, decoded.fixes, decoded.rejects, utc_now())
        rejects.add(transaction, farm, Source.HTTP, decoded.rejects)
    return _receipt(stored.accepted, decoded.rejects, stored.ignored + decoded.without_position)


def _store_hours(database: Database, farm: Farm, body: bytes) -> Receipt:
    reported, refused = decode_hours(body, now_s=utc_now().timestamp())
    with database.begin() as transaction:
        hours.put_reported(transaction, farm, reported)
        rejects.add(transaction, farm, Source.HTTP, refused)
    return _receipt(len(reported), refused)


def _receipt(accepted: int, refused: Rejects, ignored: int = 0) -> Receipt:
    reasons = [
        Refusal(reason=reason, count=count, samples=refused.samples[reason])
        for reason, count in refused.counts.most_common()
    ]
    return Receipt(accepted=accepted, rejected=refused.total, ignored=ignored, reasons=reasons)
