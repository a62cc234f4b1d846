"""One cow's recent hours, laid out for her charts."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.profile import by_day
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_hours


@dataclass(frozen=True, slots=True)
class History:
    """The hours from `start` up to `end`. `budget_s` is zones × hours, NaN where unusable."""

    start: int
    end: int
    rules: Rules
    local_hour: Ints
    budget_s: Floats

    @classmethod
    def of(cls, hers: Hours, rules: Rules, start: int, end: int) -> Self:
        """From the rows of one cow."""
        kept = hers.take(hers.usable & (hers.hour >= start) & (hers.hour < end))
        budget_s = np.full((3, end - start), np.nan)
        budget_s[:, kept.hour - start] = kept.rest_s, kept.alley_s, kept.eat_s
        return cls(start, end, rules, local_hours(start, end, rules.timezone), budget_s)

    @property
    def activity(self) -> Floats:
        """Her level in each hour."""
        return self.rules.weights.activity(*self.budget_s)

    def last_days(self, values: Floats, count: int) -> tuple[Ints, Floats]:
        """Up to `count` of the farm's days, as days from 1970, and `values` as days × 24."""
        first, last = (self.local_hour[[0, -1]] // DAY_HOURS).tolist()
        first = max(first, last + 1 - count)
        return np.arange(first, last + 1), by_day(values, self.local_hour, first, last + 1)
