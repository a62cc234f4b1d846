"""A cow's regimes, peaks and local trends."""

import math
from datetime import datetime
from typing import Annotated

from anyio import CapacityLimiter, to_thread
from fastapi import Query
from pydantic import BaseModel, Field, TypeAdapter

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import NameInPath
from herdpulse.api.periods import EARLIEST, Period, ThePeriod
from herdpulse.errors import InputError
from herdpulse.feeds.exports import DECIMALS
from herdpulse.methods.segmentation import Criterion, Method, Shape, Turn
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.regimes import CowSegment, cow_segments, usual_step
from herdpulse.pipeline.signals import CowSignal, Signal, Step
from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.pipeline.wall_clock import DAY_HOURS
from herdpulse.store import cows, hours
from herdpulse.store.database import Database, snapshot
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span

router = guarded_router("segments")

USUAL_DAYS = 90
MAX_DAYS = 400
REQUESTS_AT_ONCE = 2
"""More wait their turn, holding neither a thread nor a connection."""

_TURNS = CapacityLimiter(REQUESTS_AT_ONCE)
_SORT_KEY = TypeAdapter(int)


class Segment(BaseModel):
    """A period with one line. A zone's values are seconds per step; activity is an hourly level."""

    start: datetime = Field(examples=["2024-03-03T00:00:00Z"])
    end: datetime = Field(description="Not included.", examples=["2024-03-21T00:00:00Z"])
    shape: Shape
    turn: Turn | None = Field(description="The extremum that begins it, or that it is.")
    first: float = Field(description="Its line at its first known step.", examples=[12000])
    last: float = Field(description="Its line at its last known step.", examples=[12000])
    slope: float = Field(description="Its line's change per step.", examples=[0])
    mean: float = Field(examples=[12000])
    sd: float | None = Field(description="Of its values about its line.", examples=[1500])
    known: int = Field(description="How many of its steps have a value.", examples=[18])
    summary: str | None = Field(
        description="For `heteroskedastic` by the day: the regime in words.",
        examples=["eats 40 minutes a day less since 3 March, and less regularly"],
    )


class Segments(Page[Segment]):
    """Her segments, and how they were made. There are none while she has no whole step."""

    method: Method
    signal: Signal
    step: Step


@router.get(
    "/cows/{cow}/segments",
    description=f"Her signal cut into periods, oldest first. Without `from`, its last {USUAL_DAYS} "
    f"days; with it, at most {MAX_DAYS} days of her hours.",
)
async def list_segments(
    database: TheDatabase,
    farm: TheFarm,
    cow: NameInPath,
    period: ThePeriod,
    pager: Paging,
    method: Method = Method.HETEROSKEDASTIC,
    signal: Signal = Signal.ACTIVITY,
    step: Annotated[
        Step | None, Query(description="By default `hour` for `extrema`, else `day`.")
    ] = None,
    criterion: Annotated[
        Criterion | None, Query(description="For `sliding-window`, `top-down` and `bottom-up`.")
    ] = None,
) -> Segments:
    """Cut her signal on a worker thread, when this request's turn comes."""
    chosen_step, after = step or usual_step(method), pager.resume(_SORT_KEY)

    def cut() -> list[CowSegment]:
        found, settings = _her_hours(database, farm, cow, period), farm.settings
        series = CowSignal.of(found, signal, chosen_step, settings.weights, settings.timezone)
        return cow_segments(series, method, criterion)

    every = await to_thread.run_sync(cut, limiter=_TURNS)
    wanted = [each for each in every if after is None or each.start_hour > after]
    page = pager.page(wanted, _shown, lambda each: each.start_hour)
    return Segments(
        items=page.items, next=page.next, method=method, signal=signal, step=chosen_step
    )


def _her_hours(database: Database, farm: Farm, name: str, period: Period) -> Hours:
    with snapshot(database) as transaction:
        cow = cows.get(transaction, farm, name)
        if cow.first_hour is None or cow.last_hour is None:
            return Hours.empty()
        start = max(period.hours.start, hour_of(cow.first_hour))
        end = min(period.hours.stop, hour_of(cow.last_hour) + 1)
        if period.since == EARLIEST:
            start = max(start, end - USUAL_DAYS * DAY_HOURS)
        if end - start > MAX_DAYS * DAY_HOURS:
            raise InputError(
                f"query.from: at most {MAX_DAYS} days of her hours can be segmented at once, "
                f"and this period holds {math.ceil((end - start) / DAY_HOURS)}"
            )
        return hours.read(transaction, farm, Span(start, end, [cow.id]))


def _shown(found: CowSegment) -> Segment:
    line = found.line
    return Segment(
        start=start_of(found.start_hour),
        end=start_of(found.end_hour),
        shape=line.shape,
        turn=line.turn,
        first=round(line.first, DECIMALS),
        last=round(line.last, DECIMALS),
        slope=round(line.slope, DECIMALS),
        mean=round(line.mean, DECIMALS),
        sd=None if math.isnan(line.sd) else round(line.sd, DECIMALS),
        known=line.known,
        summary=found.summary,
    )
