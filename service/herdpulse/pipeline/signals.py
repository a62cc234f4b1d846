"""One measure of one cow as an evenly spaced series, by the hour or by the farm's day."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.hours import Hours, Weights
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_hours

MIN_DAY_HOURS = 16
"""A day with fewer usable hours is a gap."""


class Signal(StrEnum):
    """A column of her hours. The `_s` may be left out."""

    ACTIVITY = "activity"
    REST = "rest_s"
    ALLEY = "alley_s"
    EAT = "eat_s"

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        return next((signal for signal in cls if signal == f"{value}_s"), None)


class Step(StrEnum):
    """What one value covers."""

    HOUR = "hour"
    DAY = "day"


@dataclass(frozen=True, slots=True)
class CowSignal:
    """Value `i` covers the hours from `bounds[i]` up to `bounds[i + 1]`.

    A day's value is her seconds in the zone in 24 hours, or her mean activity level. NaN marks a
    gap. The first and the last value are known; with none known, the series is empty.
    """

    signal: Signal
    step: Step
    timezone: ZoneInfo
    bounds: Ints
    values: Floats

    @classmethod
    def of(
        cls, hours: Hours, signal: Signal, step: Step, weights: Weights, timezone: ZoneInfo
    ) -> Self:
        """From the `hours` of one cow."""
        hours = hours.take(hours.usable)
        if not len(hours):
            return cls(signal, step, timezone, np.zeros(1, np.int64), np.empty(0))
        start, end = int(hours.hour.min()), int(hours.hour.max()) + 1
        bounds, values = np.arange(start, end + 1), np.full(end - start, np.nan)
        values[hours.hour - start] = (
            hours.activity(weights) if signal is Signal.ACTIVITY else getattr(hours, signal)
        )
        if step is Step.DAY:
            first_hours, values = _daily_means(values, local_hours(start, end, timezone))
            bounds = np.append(start + first_hours, end)
            values *= 1 if signal is Signal.ACTIVITY else DAY_HOURS
        known = np.flatnonzero(~np.isnan(values))
        first, stop = (known[0], known[-1] + 1) if len(known) else (0, 0)
        return cls(signal, step, timezone, bounds[first : stop + 1], values[first:stop])


def _daily_means(values: Floats, local_hour: Ints) -> tuple[Ints, Floats]:
    """Where each day begins among the hours, and its mean.

    The mean is her usual day plus that day's mean departure from it, so that neither a missed
    feeding hour nor a change of the clocks reads as a change in her.
    """
    day, hour = np.divmod(local_hour, DAY_HOURS)
    known = ~np.isnan(values)
    seen = np.bincount(hour[known], minlength=DAY_HOURS)
    usual = np.bincount(hour[known], values[known], DAY_HOURS) / np.maximum(seen, 1)
    starts = np.flatnonzero(np.diff(day, prepend=day[0] - 1))
    count = np.add.reduceat(known.astype(np.int64), starts)
    departure = np.add.reduceat(np.where(known, values - usual[hour], 0), starts)
    return starts, usual[seen > 0].mean() + departure / np.where(
        count >= MIN_DAY_HOURS, count, np.nan
    )
