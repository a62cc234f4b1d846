"""Cases: the days on which the farm recorded something about a cow, and her hours around them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.scores import WINDOW_HOURS
from herdpulse.pipeline.times import hour_of
from herdpulse.pipeline.wall_clock import local_time

MAX_CASES = 200
"""How many records a cow is compared with. The kinds take turns, each from its newest."""

_NOON = 12


class Window(NamedTuple):
    """A cow's `WINDOW_HOURS` hours before the hour `end`."""

    cow: str
    end: int

    @property
    def start(self) -> int:
        """Its first hour."""
        return self.end - WINDOW_HOURS

    def overlaps(self, other: "Window") -> bool:
        """Whether the two share an hour of the same cow."""
        return self.cow == other.cow and abs(self.end - other.end) < WINDOW_HOURS


@dataclass(frozen=True, slots=True)
class Case:
    """What was recorded about a cow on one day, and the hours by which it is compared."""

    day: date
    kinds: tuple[EventKind, ...]
    window: Window


def cases_for(asked: Window, events: Iterable[Event], timezone: ZoneInfo) -> list[Case]:
    """The cases to compare a window with, newest first, without any that shares hours with it.

    A case's window ends at the same time of day as `asked`, so that milking meets milking, and
    does so between noon of the recorded day and noon of the next.
    """
    kinds = defaultdict(set)
    for event in events:
        kinds[event.day, event.cow].add(event.kind)
    clock = local_time(asked.end, timezone)
    cases = [
        Case(day, tuple(sorted(kinds[day, cow])), Window(cow, _end_on(day, clock)))
        for day, cow in sorted(kinds, reverse=True)
    ]
    return [case for case in cases if not case.window.overlaps(asked)]


def last_case_day(asked: Window, farm_end: int, timezone: ZoneInfo) -> date:
    """The last day whose cases, for `asked`, have ended by the hour `farm_end`."""
    clock, day = local_time(asked.end, timezone), local_time(farm_end, timezone).date()
    while _end_on(day, clock) > farm_end:
        day -= timedelta(days=1)
    return day


def _end_on(day: date, clock: datetime) -> int:
    ends_on = day + timedelta(days=1) if clock.hour <= _NOON else day
    return hour_of(datetime.combine(ends_on, clock.timetz()))
