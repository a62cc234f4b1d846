"""A stretch of a farm's hours as cows × hours matrices, which the detectors work on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from herdpulse.arrays import Bools, Floats, Ints
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_hours

LOOKBACK_HOURS = 13 * DAY_HOURS
"""Nothing older bears on an hour's result.

A window reaches back 35 hours, its first hour lies up to a day past midnight, and the daily
profile of that day is made of the ten days before. A cow's normal takes the twelve days before.
"""

REST, ALLEY, EAT = range(3)
"""The zones' places on the first axis of a time budget."""

_NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True, slots=True)
class Herd:
    """The hours from `start` up to `end`, after `LOOKBACK_HOURS` columns of their past.

    There is a row for each cow with a usable hour among them. Any other hour is NaN, as are
    those since she left the herd.

    Attributes:
        cows: Each row's name.
        cow: Each row's index in the `cows` of the `Hours` it came from.
        local_hour: Each column's place on the farm's wall clock.
        budget_s: Zones × cows × hours.
        heard: For each column, whether any cow was observed at all, however briefly.
    """

    cows: Sequence[str]
    cow: Ints
    start: int
    end: int
    local_hour: Ints
    activity: Floats
    budget_s: Floats
    heard: Bools

    @classmethod
    def of(cls, hours: Hours, rules: Rules, start: int, end: int) -> Self:
        """Lay out the rows of `hours` that bear on the hours from `start` up to `end`."""
        first = start - LOOKBACK_HOURS
        until = np.minimum(_gone_hours(hours.cows, rules), end)
        within = (hours.hour >= first) & (hours.hour < until[hours.cow])
        heard = np.bincount(hours.hour[within] - first, minlength=end - first) > 0
        kept = hours.take(within & hours.usable)
        present = np.bincount(kept.cow, minlength=len(hours.cows)) > 0
        cow = np.flatnonzero(present)
        row = np.cumsum(present) - 1
        budget_s = np.full((3, len(cow), end - first), np.nan)
        budget_s[:, row[kept.cow], kept.hour - first] = kept.rest_s, kept.alley_s, kept.eat_s
        names = [hours.cows[index] for index in cow.tolist()]
        local_hour = local_hours(first, end, rules.timezone)
        activity = rules.weights.activity(*budget_s)
        return cls(names, cow, start, end, local_hour, activity, budget_s, heard)

    def column(self, hour: int) -> int:
        """The column that holds `hour`."""
        return hour - self.start + LOOKBACK_HOURS

    def since(self, hour: int) -> slice:
        """The columns from `hour` to the end."""
        return slice(self.column(hour), None)

    def may_alert(self, rules: Rules) -> Bools:
        """Cows × the hours from `start` on: where she is neither muted nor gone."""
        hour = np.arange(self.start, self.end)
        allowed = hour < _gone_hours(self.cows, rules)[:, None]
        for row, cow in enumerate(self.cows):
            for muted in rules.of_cow(cow).muted:
                allowed[row] &= (hour < muted.start) | (hour >= muted.stop)
        return allowed


def _gone_hours(cows: Sequence[str], rules: Rules) -> Ints:
    gone = (rules.of_cow(cow).gone_hour for cow in cows)
    return np.fromiter((_NEVER if hour is None else hour for hour in gone), np.int64)
