"""A cow's daily profile: what she usually does at each hour of the farm's day."""

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.wall_clock import DAY_HOURS

PROFILE_DAYS = 10
"""A day's profile is made of this many days before it, so it is fixed at local midnight."""

COVERAGE = 0.8
"""The share of hours that her usual range is meant to hold."""

_RANGE_HOURS = DAY_HOURS
"""A range is read from at least this many of her hours."""

_MIN_HOURS = 8
"""With fewer hours in those days she has no profile."""

_PRIOR_HOURS = 1.0
"""An hour's mean leans on a broader mean as if that were so many more observations."""


def daily_profile(values: Floats, local_hour: Ints, wanted: Ints) -> Floats:
    """Each cow's usual value at the local hours in `wanted`; NaN where she has no profile yet.

    It is her mean at that hour of the day, drawn toward the mean of the three hours around it, and
    that toward her mean at all hours. So a new cow's profile starts smooth and sharpens by the
    day, and an hour that is always missing, such as a milking, still has a value.

    Args:
        values: Cows × hours, NaN where missing.
        local_hour: The local hour of each column of `values`.
        wanted: The local hours asked for, at least one.
    """
    first_day, last_day = int(wanted.min()) // DAY_HOURS, int(wanted.max()) // DAY_HOURS
    days = by_day(values, local_hour, first_day - PROFILE_DAYS, last_day)
    seen = ~np.isnan(days)
    total = _over_earlier_days(np.where(seen, days, 0))
    count = _over_earlier_days(seen.astype(np.float64))

    all_count = count.sum(axis=-1, keepdims=True)
    overall = total.sum(axis=-1, keepdims=True) / np.where(
        all_count >= _MIN_HOURS, all_count, np.nan
    )
    nearby = _lean(_with_neighbours(total), _with_neighbours(count), overall)
    day, hour = np.divmod(wanted, DAY_HOURS)
    return _lean(total, count, nearby)[:, day - first_day, hour]


def usual_range(values: Floats, local_hour: Ints) -> Floats:
    """2 × ... × 24: the low and high quantiles of one cow's hours nearest each hour of the day.

    `values` may hold several measures of hers, on its first axes. With too few hours, all is NaN.
    """
    seen = ~np.isnan(values).reshape(-1, len(local_hour)).any(axis=0)
    ranges = np.full((2, *values.shape[:-1], DAY_HOURS), np.nan)
    if seen.sum() < _RANGE_HOURS:
        return ranges
    half_day, tail = DAY_HOURS // 2, (1 - COVERAGE) / 2
    for hour in range(DAY_HOURS):
        apart = np.abs((local_hour - hour + half_day) % DAY_HOURS - half_day)
        nearest = values[..., seen & (apart <= np.sort(apart[seen])[_RANGE_HOURS - 1])]
        # Weibull's positions are the ones that hold a new value as often as they claim.
        ranges[..., hour] = np.quantile(nearest, (tail, 1 - tail), axis=-1, method="weibull")
    return ranges


def by_day(values: Floats, local_hour: Ints, first_day: int, end_day: int) -> Floats:
    """`values`, with their last axis as days × 24 of the farm's clock.

    Of an hour that comes twice as the clocks go back, the first is kept.
    """
    slots = np.arange(first_day * DAY_HOURS, end_day * DAY_HOURS)
    _, slot, column = np.intersect1d(slots, local_hour, return_indices=True)
    days = np.full((*values.shape[:-1], len(slots)), np.nan)
    days[..., slot] = values[..., column]
    return days.reshape(*values.shape[:-1], end_day - first_day, DAY_HOURS)


def _over_earlier_days(days: Floats) -> Floats:
    """Sums of `PROFILE_DAYS` days in a row, each added in the same order wherever it lies."""
    count = days.shape[1] - PROFILE_DAYS + 1
    total = days[:, :count].copy()
    for day in range(1, PROFILE_DAYS):
        total += days[:, day : day + count]
    return total


def _with_neighbours(by_hour: Floats) -> Floats:
    return np.roll(by_hour, 1, axis=-1) + by_hour + np.roll(by_hour, -1, axis=-1)


def _lean(total: Floats, count: Floats, prior: Floats) -> Floats:
    return (total + _PRIOR_HOURS * prior) / (count + _PRIOR_HOURS)
