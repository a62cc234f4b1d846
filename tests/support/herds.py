"""Small made-up herds, as `Hours`, for testing the engine."""

from datetime import UTC, datetime

import numpy as np

from herdpulse.pipeline.hours import Hours, Weights
from herdpulse.pipeline.times import hour_of

MARCH_15 = hour_of(datetime(2024, 3, 15, tzinfo=UTC))


def hours_of(first=MARCH_15, **activity):
    """Hours from `first` on, in which each named cow has the given activity. NaN has no row."""
    matrix = np.array(list(activity.values()), dtype=float)
    cow, column = np.nonzero(~np.isnan(matrix))
    weights = Weights()
    eat_s = (matrix[cow, column] - 3600 * weights.rest) / (weights.eat - weights.rest)
    alley_s, usable = np.zeros(len(cow)), np.ones(len(cow), bool)
    return Hours(tuple(activity), cow, first + column, 3600 - eat_s, alley_s, eat_s, usable)


def daily_wave(count, mean=0.0):
    """A perfectly regular cow."""
    return mean + 200 * np.cos(2 * np.pi * np.arange(count) / 24)


def ragged_herd(seed, count, first=MARCH_15):
    """Noisy cows with lost and unusable hours, outages, a late arrival and an early leaver."""
    random = np.random.default_rng(seed)
    activity = np.clip(daily_wave(count, -120) + random.normal(0, 500, (4, count)), -828, 1512)
    activity[random.random(activity.shape) < 0.03] = np.nan
    activity[0, : count // 2] = activity[1, count // 4 :] = np.nan
    for length in (3, 9, 40):
        outage = random.integers(count)
        activity[:, outage : outage + length] = np.nan
    hours = hours_of(first, **dict(zip(("d", "b", "a", "c"), activity, strict=True)))
    hours.usable[random.random(len(hours)) < 0.01] = False
    return hours
