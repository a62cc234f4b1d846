"""A stretch of a farm's hours as cows × hours matrices, which the detectors work on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_hours

LOOKBACK_HOURS = 13 * DAY_HOURS
"""Nothing older bears on an hour's result.

A window reaches back 35 hours, its first hour lies up to a day past midnight, and the daily
profile of that day is made of the ten days before.
"""


@dataclass(frozen=True, slots=True)
class Herd:
    """The hours from `start` up to `end`, after `LOOKBACK_HOURS` columns of their past.

    There is a row for each cow with a usable hour among them. Any other hour is NaN.

    Attributes:
        cows: Each row's name.
        cow: Each row's index in the `cows` of the `Hours` it came from.
        local_hour: Each column's place on the farm's wall clock.
    """

    cows: Sequence[str]
    cow: Ints
    start: int
    end: int
    local_hour: Ints
    activity: Floats

    @classmethod
    def of(cls, hours: Hours, rules: Rules, start: int, end: int) -> Self:
        """Lay out the rows of `hours` that bear on the hours from `start` up to `end`."""
        first = start - LOOKBACK_HOURS
        kept = hours.take(hours.usable & (hours.hour >= first) & (hours.hour < end))
        present = np.bincount(kept.cow, minlength=len(hours.cows)) > 0
        cow = np.flatnonzero(present)
        row = np.cumsum(present) - 1
        activity = np.full((len(cow), end - first), np.nan)
        activity[row[kept.cow], kept.hour - first] = kept.activity(rules.weights)
        names = [hours.cows[index] for index in cow.tolist()]
        return cls(names, cow, start, end, local_hours(first, end, rules.timezone), activity)

    def since(self, hour: int) -> slice:
        """The columns from `hour` to the end."""
        return slice(hour - self.start + LOOKBACK_HOURS, None)
