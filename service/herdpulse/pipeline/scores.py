"""What the detectors say of each cow-hour."""

from collections.abc import Sequence
from dataclasses import dataclass

from herdpulse.arrays import Floats, Ints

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
