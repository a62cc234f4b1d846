"""A herd's records on a grid of cows × farm-local days: where an alert is right, or false."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from herdpulse.arrays import Bools, Ints
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_hours_of, midnight_of


class HeatDating(StrEnum):
    """How a farm dates its heats. Progesterone falls one to three days before one shows."""

    OBSERVED = "observed"
    PROGESTERONE = "progesterone"


_HEAT_DAYS = {HeatDating.OBSERVED: (-1, 1), HeatDating.PROGESTERONE: (-1, 3)}
_GRADUAL, _SUDDEN = (-2, 1), (0, 1)
_DAYS = {
    EventKind.CALVING: _GRADUAL,
    EventKind.ILLNESS: _GRADUAL,
    EventKind.LAMENESS: _GRADUAL,
    EventKind.MASTITIS: _GRADUAL,
    EventKind.ACIDOSIS: _GRADUAL,
    EventKind.LPS: _SUDDEN,
    EventKind.ACCIDENT: _SUDDEN,
}
"""A window's first and last day, from its event's. What staff did themselves needs no alert."""

_MARGIN_DAYS = 5
"""Empty days at both ends of the grid, which hold any window or alert that touches the data."""


class Window(NamedTuple):
    """The days on which an alert for one event is a hit. `day` is the event's own."""

    kind: EventKind
    cow: int
    day: int
    days: slice


class Records:
    """The windows of a herd's events, and its ordinary days.

    Attributes:
        windows: Of the events that call for an alert, and whose cow has data in their window.
        unobserved: How many more such events there are with no data.
        has_data: Cows × days.
        ordinary: Cows × days with data, outside every window.
        in_window: Cows × days.
    """

    def __init__(
        self, hours: Hours, events: Iterable[Event], timezone: ZoneInfo, heat_dating: HeatDating
    ) -> None:
        self.timezone = timezone
        self.row_of = {cow: row for row, cow in enumerate(hours.cows)}
        day = local_hours_of(hours.hour, timezone) // DAY_HOURS
        self._first_day = int(day.min()) - _MARGIN_DAYS
        self.has_data = np.zeros((len(hours.cows), np.ptp(day) + 1 + 2 * _MARGIN_DAYS), np.bool_)
        self.has_data[hours.cow[hours.usable], day[hours.usable] - self._first_day] = True

        reach = _DAYS | {EventKind.HEAT: _HEAT_DAYS[heat_dating]}
        wanted = [
            self._window(event, *reach[event.kind]) for event in events if event.kind in reach
        ]
        self.windows = [window for window in wanted if window is not None]
        self.unobserved = len(wanted) - len(self.windows)
        self.in_window = np.zeros_like(self.has_data)
        for window in self.windows:
            self.in_window[window.cow, window.days] = True
        self.ordinary = self.has_data & ~self.in_window

    def raised_at(self, hours: Ints) -> Ints:
        """When these hours end, in wall-clock hours from the grid's first midnight."""
        return local_hours_of(hours + 1, self.timezone) - self._first_day * DAY_HOURS

    def chance(self, marked: Bools, length: int) -> float | None:
        """The share of spans of `length` ordinary days that hold a marked day; None with none."""
        spans = sliding_window_view(self.ordinary, length, axis=1).all(axis=-1)
        holds = np.asarray(sliding_window_view(marked, length, axis=1).any(axis=-1))
        return float(holds[spans].mean()) if spans.any() else None

    def _window(self, event: Event, first: int, last: int) -> Window | None:
        cow, day = self.row_of.get(event.cow), midnight_of(event.day) // DAY_HOURS - self._first_day
        days = slice(day + first, day + last + 1)
        if cow is None or days.start < 0 or not self.has_data[cow, days].any():
            return None
        return Window(event.kind, cow, day, days)
