"""Cow: her charts, her alerts and records, her regimes and the cases that she resembles."""

from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Annotated

from fastapi import Query, Response

from herdpulse.api.paths import NameInPath
from herdpulse.api.routes.segments import USUAL_DAYS
from herdpulse.pipeline.forecast import forecast
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.regimes import regimes
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.scores import Scores
from herdpulse.pipeline.signals import CowSignal, Signal, Step
from herdpulse.pipeline.status import learning_until
from herdpulse.pipeline.times import hour_of
from herdpulse.pipeline.usual_band import usual_band
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_time
from herdpulse.store import alerts, cows, events, farms, hours, scores, whereabouts
from herdpulse.store.alerts import Alert, AlertFilter
from herdpulse.store.cows import Cow
from herdpulse.store.database import snapshot
from herdpulse.store.events import EventFilter, Record
from herdpulse.store.series import Span
from herdpulse.web.access import page_router
from herdpulse.web.charts.activity import activity_chart
from herdpulse.web.charts.days import ACTOGRAM_DAYS, actogram, budget_chart
from herdpulse.web.charts.history import History
from herdpulse.web.charts.rhythm import curves_chart, distance_chart
from herdpulse.web.visit import TheVisit
from herdpulse.workers.similar import find_similar

router = page_router()

_SPANS_DAYS = (3, 7, 14)
_REGIMES_SHOWN = 2
_MAX_LISTED = 200


@router.get("/cows/{cow}")
def show_cow(
    visit: TheVisit,
    cow: NameInPath,
    days: Annotated[int, Query(ge=1, le=max(_SPANS_DAYS))] = _SPANS_DAYS[0],
    until: date | None = None,
) -> Response:
    """Her page. The charts end with her last hour, or with the day `until`."""
    farm = visit.farm
    with snapshot(visit.database) as transaction:
        her = cows.get(transaction, farm, cow)
        present, rules = cows.present(transaction, farm, visit.now), farms.rules(transaction, farm)
        raised = alerts.listed(transaction, farm, AlertFilter(cow), limit=_MAX_LISTED)
        records = events.listed(transaction, farm, EventFilter(cow), limit=_MAX_LISTED)
        spot = whereabouts.of_cows(transaction, farm, [cow]).get(cow)
        known = _known_hours(her, until, rules)
        shown = range(known.stop - days * DAY_HOURS, known.stop)
        past = Span(known.stop - USUAL_DAYS * DAY_HOURS, known.stop, [her.id])
        hers = hours.read(transaction, farm, past)
        scored = scores.read(transaction, farm, Span(shown.start, shown.stop, [her.id]))
    return visit.page(
        "cow.html",
        cow=her,
        status=her.status(present),
        present=present,
        learned_at=learning_until(her.first_hour or present),
        spot=spot,
        alerts=raised,
        records=records,
        spans=_SPANS_DAYS,
        days=days,
        until=until,
        **_neighbours(her, shown, rules),
        charts=_charts(cow, hers, scored, rules, known, shown, raised, records) if known else None,
        regimes=_regimes(hers, rules),
        resemblance=find_similar(visit.database, farm, cow, within=known).resemblance,
    )


def _known_hours(cow: Cow, until: date | None, rules: Rules) -> range:
    if cow.first_hour is None or cow.last_hour is None:
        return range(0)
    first, last = hour_of(cow.first_hour), hour_of(cow.last_hour)
    if until is not None:
        last = min(last, max(first, hour_of(datetime.combine(until, time(23), rules.timezone))))
    return range(first, last + 1)


def _neighbours(cow: Cow, shown: range, rules: Rules) -> dict[str, date | None]:
    """The `until` of the span before this one and of the span after, where she has hours."""
    every = _known_hours(cow, None, rules)
    earlier, later = (
        local_time(hour, rules.timezone).date() for hour in (shown[0] - 1, shown[-1] + len(shown))
    )
    return {
        "earlier": earlier if shown.start > every.start else None,
        "later": later if shown.stop < every.stop else None,
    }


def _charts(
    cow: str,
    hers: Hours,
    scored: Scores,
    rules: Rules,
    known: range,
    shown: range,
    raised: Sequence[Alert],
    records: Sequence[Record],
) -> dict[str, object]:
    end = known.stop
    month = History.of(hers, rules, max(known.start, end - ACTOGRAM_DAYS * DAY_HOURS), end)
    ahead = forecast(hers, rules, cow, after=end - 1)
    recent = History.of(hers, rules, shown.start, end)
    usual = usual_band(hers, rules, cow, start=shown.start, end=end).activity
    return {
        "activity": activity_chart(recent, usual, ahead, raised, [each.event for each in records]),
        "budget": budget_chart(month),
        "actogram": actogram(month),
        "curves": curves_chart(hers, rules, int(scored.hour[-1])) if len(scored) else None,
        "distance": distance_chart(scored, rules, cow, shown.start, end),
    }


def _regimes(hers: Hours, rules: Rules) -> list[list[str | None]]:
    """For each zone, her latest regimes in words, newest first."""
    found = (
        regimes(CowSignal.of(hers, signal, Step.DAY, rules.weights, rules.timezone))
        for signal in (Signal.EAT, Signal.REST, Signal.ALLEY)
    )
    return [[regime.summary for regime in every[::-1][:_REGIMES_SHOWN]] for every in found if every]
