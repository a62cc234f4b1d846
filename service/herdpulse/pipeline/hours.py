"""Hourly time budgets, and the activity level that sums them up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from herdpulse.arrays import Bools, Floats, Ints

MIN_OBSERVED_S = 900
"""An hour built from fewer seconds of positions is stored, but is missing to the detectors."""


@dataclass(frozen=True, slots=True)
class Weights:
    """What a second in each zone adds to the activity level (Wagner 2020, table 1.2)."""

    rest: float = -0.23
    alley: float = 0.16
    eat: float = 0.42

    def activity(self, rest_s: Floats, alley_s: Floats, eat_s: Floats) -> Floats:
        """The activity level of each time budget."""
        return self.rest * rest_s + self.alley * alley_s + self.eat * eat_s


@dataclass(frozen=True, slots=True)
class Hours:
    """One farm's cow-hours, in any order, at most one row for a cow and hour.

    Row `i` holds the seconds that `cows[cow[i]]` spent in each zone during `hour[i]`. Every number
    is finite. `cows` holds each name once, and may hold names that no row uses. The detectors treat
    a row that is not `usable` as missing.
    """

    cows: Sequence[str]
    cow: Ints
    hour: Ints
    rest_s: Floats
    alley_s: Floats
    eat_s: Floats
    usable: Bools

    def __len__(self) -> int:
        return len(self.hour)

    @classmethod
    def empty(cls) -> Self:
        """No rows."""
        ints, floats = np.empty(0, np.int64), np.empty(0)
        return cls((), ints, ints, floats, floats, floats, np.empty(0, np.bool_))

    def take(self, rows: Bools | Ints | slice) -> Self:
        """The chosen rows."""
        return type(self)(
            self.cows,
            self.cow[rows],
            self.hour[rows],
            self.rest_s[rows],
            self.alley_s[rows],
            self.eat_s[rows],
            self.usable[rows],
        )

    def activity(self, weights: Weights) -> Floats:
        """Each row's activity level."""
        return weights.activity(self.rest_s, self.alley_s, self.eat_s)
