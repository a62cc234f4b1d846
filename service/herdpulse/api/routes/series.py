"""A cow's hours, scores and forecast. Their fields are named as the CSV exports' columns."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Any

import numpy as np
from fastapi import Query
from numpy.typing import NDArray
from pydantic import BaseModel, Field, TypeAdapter

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.paging import Page, Pager, Paging
from herdpulse.api.paths import NameInPath
from herdpulse.api.periods import LATEST, Period, ThePeriod, in_utc
from herdpulse.feeds.exports import DECIMALS
from herdpulse.pipeline.engine import LOOKBACK_HOURS
from herdpulse.pipeline.forecast import forecast
from herdpulse.pipeline.profile import COVERAGE
from herdpulse.pipeline.scores import MEASURES
from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.store import cows, farms, hours, scores, tables
from herdpulse.store.database import snapshot
from herdpulse.store.series import Span, first_page

router = guarded_router("series")

_SORT_KEY = TypeAdapter[int](Annotated[int, Field(ge=0, le=hour_of(LATEST))])


class _CowHour(BaseModel):
    cow: str = Field(examples=["7163"])
    hour: datetime = Field(description="The hour's start.", examples=["2024-03-01T05:00:00Z"])


class Hour(_CowHour):
    """The seconds that she spent in each zone."""

    rest_s: float = Field(examples=[2100])
    alley_s: float = Field(examples=[600])
    eat_s: float = Field(examples=[900])
    activity: float = Field(description="Their sum under the farm's weights.", examples=[-9])
    usable: bool = Field(description="If not, the detectors treat the hour as missing.")


class Score(_CowHour):
    """What the detectors say of the 36 hours that end with this one."""

    fbat: float | None = Field(description="The distance as published.", examples=[1412.7])
    fbat_aligned: float | None = Field(description="The distance after a true time shift.")
    probability: float | None = Field(description="F-FBAT's, that the window is abnormal.")
    posterior: float | None = Field(description="The same with the training data's priors.")
    forecast: float | None = Field(description="The next hour's expected activity.")
    trend: float | None = Field(description="The hourly change of her departure from her profile.")
    filled_hours: int = Field(description="The window's hours that were missing and filled in.")


class ForecastHour(_CowHour):
    """Her expected activity."""

    activity: float = Field(examples=[-120.5])
    low: float = Field(description=f"With `high`, meant to hold {COVERAGE:.0%} of hours.")
    high: float


class Forecast(Page[ForecastHour]):
    """The coming 24 hours. It has no items while she has too little history."""

    trend: float | None = Field(description="The hourly change of her departure from her profile.")


@router.get("/cows/{cow}/hours")
def list_hours(
    database: TheDatabase, farm: TheFarm, cow: NameInPath, period: ThePeriod, pager: Paging
) -> Page[Hour]:
    """Her closed hours, oldest first."""
    with snapshot(database) as transaction:
        wanted = _span(cows.get(transaction, farm, cow), period, pager)
        span, following = first_page(transaction, tables.hours, wanted, pager.limit)
        found = hours.read(transaction, farm, span)
    rows = _rows(
        cow,
        found.hour,
        rest_s=found.rest_s,
        alley_s=found.alley_s,
        eat_s=found.eat_s,
        activity=found.activity(farm.settings.weights).round(DECIMALS),
        usable=found.usable,
    )
    return Page(items=[Hour(**row) for row in rows], next=pager.cursor_at(following))


@router.get("/cows/{cow}/scores")
def list_scores(
    database: TheDatabase, farm: TheFarm, cow: NameInPath, period: ThePeriod, pager: Paging
) -> Page[Score]:
    """Her scores, oldest first."""
    with snapshot(database) as transaction:
        wanted = _span(cows.get(transaction, farm, cow), period, pager)
        span, following = first_page(transaction, tables.scores, wanted, pager.limit)
        found = scores.read(transaction, farm, span)
    measures = {name: getattr(found, name).round(DECIMALS) for name in MEASURES}
    rows = _rows(cow, found.hour, filled_hours=found.filled_hours, **measures)
    return Page(items=[Score(**row) for row in rows], next=pager.cursor_at(following))


@router.get("/cows/{cow}/forecast")
def get_forecast(
    database: TheDatabase,
    farm: TheFarm,
    cow: NameInPath,
    period: ThePeriod,
    pager: Paging,
    as_of: Annotated[
        datetime | None, Query(description="Use only the hours that had ended by then.")
    ] = None,
) -> Forecast:
    """Her activity in the 24 hours after her last closed one. `from` and `to` choose among them."""
    with snapshot(database) as transaction:
        found = cows.get(transaction, farm, cow)
        wanted = _wanted_hours(period, pager)
        if found.last_hour is None:
            return Forecast(items=[], next=None, trend=None)
        end = min(hour_of(found.last_hour) + 1, hour_of(in_utc(as_of or LATEST, farm)))
        past = hours.read(transaction, farm, Span(end - 1 - LOOKBACK_HOURS, end, [found.id]))
        rules = farms.rules(transaction, farm)
    ahead = forecast(past, rules, cow, after=end - 1)
    if ahead is None:
        return Forecast(items=[], next=None, trend=None)
    chosen = np.flatnonzero((ahead.hour >= wanted.start) & (ahead.hour < wanted.stop))
    shown, later = np.split(chosen, [pager.limit])
    levels = {
        name: getattr(ahead, name)[shown].round(DECIMALS) for name in ("activity", "low", "high")
    }
    return Forecast(
        items=[ForecastHour(**row) for row in _rows(cow, ahead.hour[shown], **levels)],
        next=pager.cursor_at(int(ahead.hour[later[0]]) if len(later) else None),
        trend=round(ahead.trend, DECIMALS),
    )


def _wanted_hours(period: Period, pager: Pager) -> range:
    return range(max(period.hours.start, pager.resume(_SORT_KEY) or 0), period.hours.stop)


def _span(cow: cows.Cow, period: Period, pager: Pager) -> Span:
    wanted = _wanted_hours(period, pager)
    return Span(wanted.start, wanted.stop, [cow.id])


def _rows(cow: str, hour: NDArray[Any], **columns: NDArray[Any]) -> Iterator[dict[str, Any]]:
    lists = [[None if math.isnan(v) else v for v in column.tolist()] for column in columns.values()]
    for number, *values in zip(hour.tolist(), *lists, strict=True):
        yield {"cow": cow, "hour": start_of(number), **dict(zip(columns, values, strict=True))}
