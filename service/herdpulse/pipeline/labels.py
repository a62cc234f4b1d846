"""How abnormal each window is, by the farm's records (Wagner 2020, tables 3.1 and 4.1).

Labels train and judge the detectors. They reach into the future, so no detector may read them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.methods.sliding import sliding_sum
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.scores import WINDOW_HOURS, Scores
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_hours, midnight_of

_MAX_NORMAL_HOURS = 12
"""A window with more abnormal hours than this is abnormal."""


class _Days(NamedTuple):
    """Table 3.1, in days from the event's. Those after the abnormal ones are removed as unsure."""

    first_abnormal: int
    last_abnormal: int
    last_removed: int


class _Trapezium(NamedTuple):
    """Table 4.1, in hours from the start of the event's day."""

    rises_from: int
    full_from: int
    full_until: int
    falls_until: int


_ILLNESS = _Days(-2, 1, 7), _Trapezium(-48, 0, 24, 48)
_SUDDEN = _Days(0, 1, 7), _Trapezium(12, 12, 24, 48)
_DISTURBANCE = _Days(0, 0, 0), _Trapezium(12, 12, 24, 48)

_ZONES = {
    EventKind.HEAT: (_Days(-1, 1, 2), _Trapezium(-12, 0, 24, 36)),
    EventKind.CALVING: _ILLNESS,
    EventKind.ILLNESS: _ILLNESS,
    EventKind.MASTITIS: _ILLNESS,
    EventKind.LAMENESS: (_Days(-2, 1, 7), _Trapezium(-48, -12, 24, 48)),
    EventKind.ACIDOSIS: (_Days(0, 1, 1), _Trapezium(-12, 12, 24, 60)),
    EventKind.LPS: _SUDDEN,
    EventKind.MIXING: _SUDDEN,
    EventKind.ACCIDENT: _SUDDEN,  # Table 4.1 has no accidents; table 3.1 treats them as LPS.
    EventKind.HANDLING: _DISTURBANCE,
    EventKind.DISTURBANCE: _DISTURBANCE,
    EventKind.MANAGEMENT: _DISTURBANCE,
}

_Mark = Callable[[EventKind, Ints], Floats]
"""What an event says, from 0 to 1, of the hours at given distances from the start of its day."""


def fuzzy_labels(scores: Scores, events: Iterable[Event], timezone: ZoneInfo) -> Floats:
    """Each score's membership of the abnormal class: the mean over its window's hours."""
    membership: Floats = _window_sums(scores, events, timezone, _membership)[0]
    return membership / WINDOW_HOURS


def crisp_labels(scores: Scores, events: Iterable[Event], timezone: ZoneInfo) -> Floats:
    """For each score, 1 if its window is abnormal, 0 if normal, NaN if it touches a removed day."""
    abnormal_hours, removed_hours = _window_sums(scores, events, timezone, _abnormal, _removed)
    return np.where(removed_hours > 0, np.nan, abnormal_hours > _MAX_NORMAL_HOURS)


def abnormal_window_ends(event: Event) -> range:
    """The local hours that end the windows which `event` alone makes abnormal."""
    days, _ = _ZONES[event.kind]
    first = midnight_of(event.day) + days.first_abnormal * DAY_HOURS
    end = midnight_of(event.day) + (days.last_abnormal + 1) * DAY_HOURS
    return range(first + _MAX_NORMAL_HOURS, end + WINDOW_HOURS - _MAX_NORMAL_HOURS - 1)


def _membership(kind: EventKind, since: Ints) -> Floats:
    _, zone = _ZONES[kind]
    # With no run-up, membership steps from 0 to 1 between one hour and the next.
    rises_from = min(zone.rises_from, zone.full_from - 1)
    return np.interp(since, (rises_from, *zone[1:]), (0, 1, 1, 0))


def _abnormal(kind: EventKind, since: Ints) -> Floats:
    days, _ = _ZONES[kind]
    return _within(since // DAY_HOURS, days.first_abnormal, days.last_abnormal)


def _removed(kind: EventKind, since: Ints) -> Floats:
    days, _ = _ZONES[kind]
    return _within(since // DAY_HOURS, days.last_abnormal + 1, days.last_removed)


def _within(day: Ints, first: int, last: int) -> Floats:
    return ((day >= first) & (day <= last)).astype(np.float64)


def _window_sums(
    scores: Scores, events: Iterable[Event], timezone: ZoneInfo, *marks: _Mark
) -> Floats:
    """Marks × scores: each mark summed over the window, with events united by their maximum."""
    sums = np.zeros((len(marks), len(scores)))
    if not len(scores):
        return sums
    events_of = defaultdict(list)
    for event in events:
        events_of[event.cow].append(event)
    first = int(scores.hour.min())
    local_hour = local_hours(first - WINDOW_HOURS + 1, int(scores.hour.max()) + 1, timezone)
    for index, cow in enumerate(scores.cows):
        if cow not in events_of:
            continue
        hourly = np.zeros((len(marks), len(local_hour)))
        for event in events_of[cow]:
            since = local_hour - midnight_of(event.day)
            hourly = np.maximum(hourly, [mark(event.kind, since) for mark in marks])  # eq. 4.10
        rows = np.flatnonzero(scores.cow == index)
        sums[:, rows] = sliding_sum(hourly, np.ones(WINDOW_HOURS))[:, scores.hour[rows] - first]
    return sums
