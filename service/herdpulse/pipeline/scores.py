"""What the detectors say of each cow-hour."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from herdpulse.arrays import Floats, Ints

WINDOW_HOURS = 36
"""FBAT compares a window's first 24 hours with its last 24."""

MAX_FILLED_HOURS = 4
"""A window that lacks more hours than this has no score."""

MEASURES = ("fbat", "fbat_aligned", "probability", "posterior", "forecast", "trend")
"""The real-valued columns of `Scores`."""


@dataclass(frozen=True, slots=True)
class Scores:
    """One row for each cow and 36-hour window that could be scored. NaN means "does not exist".

    Attributes:
        cows: Names, which `cow` indexes.
        hour: The window's last hour.
        fbat: The FBAT distance as published.
        fbat_aligned: The distance after a true time shift.
        probability: F-FBAT's probability that the window is abnormal, with equal priors.
        posterior: The same with the priors of the training data.
        forecast: The activity level expected in the next hour.
        trend: The dynamic-Hough change, per hour, of her departure from her daily profile.
        filled_hours: How many of the window's hours were missing and filled in.
    """

    cows: Sequence[str]
    cow: Ints
    hour: Ints
    fbat: Floats
    fbat_aligned: Floats
    probability: Floats
    posterior: Floats
    forecast: Floats
    trend: Floats
    filled_hours: Ints

    def __len__(self) -> int:
        return len(self.hour)

    @classmethod
    def joined(cls, cows: Sequence[str], parts: Sequence["Scores"]) -> Self:
        """The rows of `parts`, which all index `cows`, sorted by the cow's name and the hour."""

        def column(name: str, dtype: type) -> NDArray[Any]:
            return np.concatenate([np.empty(0, dtype), *(getattr(part, name) for part in parts)])

        cow, hour = column("cow", np.int64), column("hour", np.int64)
        name_rank = np.argsort(sorted(range(len(cows)), key=cows.__getitem__))
        order = np.lexsort((hour, name_rank[cow]))
        return cls(
            cows=cows,
            cow=cow[order],
            hour=hour[order],
            filled_hours=column("filled_hours", np.int64)[order],
            **{name: column(name, np.float64)[order] for name in MEASURES},
        )
