"""Recorded cases that resemble a cow's last hours."""

import datetime as dt
import math
from functools import partial
from typing import Annotated

from anyio import CapacityLimiter, to_thread
from fastapi import Query
from pydantic import BaseModel, Field, TypeAdapter

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import NameInPath
from herdpulse.api.periods import ThePeriod
from herdpulse.arrays import Floats
from herdpulse.feeds.exports import DECIMALS
from herdpulse.pipeline.cases import Window
from herdpulse.pipeline.events import EventKind
from herdpulse.pipeline.resemblance import NEIGHBOURS, NO_CAUSE, Likeness, Match
from herdpulse.pipeline.times import start_of
from herdpulse.workers.similar import find_similar

router = guarded_router("similar")

MAX_NEIGHBOURS = 50
SEARCHES_AT_ONCE = 2

_TURNS = CapacityLimiter(SEARCHES_AT_ONCE)
"""Further searches wait here, where they hold neither a thread nor a connection."""

_RANK = TypeAdapter[int](Annotated[int, Field(ge=0, le=MAX_NEIGHBOURS)])


class ComparedHours(BaseModel):
    """36 hours of one cow."""

    start: dt.datetime = Field(examples=["2024-02-29T12:00:00Z"])
    end: dt.datetime = Field(description="Not included.", examples=["2024-03-02T00:00:00Z"])
    activity: list[float | None] = Field(description="Each hour's level; null if it is missing.")


class SimilarCase(BaseModel):
    """A day on which the farm recorded something about a cow."""

    cow: str = Field(examples=["7163"])
    date: dt.date = Field(examples=["2024-03-01"])
    kinds: list[EventKind] = Field(description="What was recorded.")
    distance: float = Field(description="0 is identical. Its scale depends on `method`.")
    window: ComparedHours


class SimilarCases(Page[SimilarCase]):
    """The nearest cases, nearest first."""

    note: str = Field(description="How to read them, or why there are none.", examples=[NO_CAUSE])
    memberships: dict[EventKind, float] = Field(
        description="Each kind's share of the `k` cases, weighted by nearness. Not a diagnosis.",
        examples=[{"heat": 0.62, "lameness": 0.38}],
    )
    compared: int = Field(description="How many cases she was compared with.", examples=[120])
    window: ComparedHours | None = Field(description="Her own hours; null if she has none.")


@router.get("/cows/{cow}/similar")
async def list_similar_cases(
    database: TheDatabase,
    farm: TheFarm,
    cow: NameInPath,
    period: ThePeriod,
    pager: Paging,
    method: Annotated[Likeness, Query(description="How hours are compared.")] = Likeness.DTW,
    k: Annotated[int, Query(ge=1, le=MAX_NEIGHBOURS, description="How many cases.")] = NEIGHBOURS,
) -> SimilarCases:
    """The farm's recorded cases that most resemble her last 36 hours. It suggests no cause.

    With `from` and `to`, the 36 hours end with her last one in that period.
    """
    first = pager.resume(_RANK) or 0
    search = partial(
        find_similar, database, farm, cow, within=period.hours, likeness=method, neighbours=k
    )
    similar = await to_thread.run_sync(search, limiter=_TURNS)
    found, following = similar.resemblance, first + pager.limit
    return SimilarCases(
        items=[_case(match) for match in found.matches[first:following]],
        next=pager.cursor_at(following if following < len(found.matches) else None),
        note=found.note,
        memberships=dict(found.memberships),
        compared=found.compared,
        window=_hours(similar.window, similar.activity) if similar.window else None,
    )


def _case(match: Match) -> SimilarCase:
    return SimilarCase(
        cow=match.case.window.cow,
        date=match.case.day,
        kinds=list(match.case.kinds),
        distance=round(match.distance, DECIMALS),
        window=_hours(match.case.window, match.activity),
    )


def _hours(window: Window, activity: Floats) -> ComparedHours:
    levels = [None if math.isnan(level) else level for level in activity.round(DECIMALS).tolist()]
    return ComparedHours(start=start_of(window.start), end=start_of(window.end), activity=levels)
