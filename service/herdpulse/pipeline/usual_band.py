"""The band in which a cow's hours usually lie, to draw behind what she did."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.herd import Herd
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.profile import PROFILE_DAYS, daily_profile, usual_range
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.wall_clock import DAY_HOURS


class Band(NamedTuple):
    """For each hour, her usual value and a range meant to hold four in five. NaN while unknown."""

    low: Floats
    usual: Floats
    high: Floats


@dataclass(frozen=True, slots=True)
class UsualBand:
    """One cow's bands, each as long as `hour`."""

    hour: Ints
    activity: Band
    rest_s: Band
    alley_s: Band
    eat_s: Band


def usual_band(hours: Hours, rules: Rules, cow: str, *, start: int, end: int) -> UsualBand:
    """Her bands from `start` up to `end`, each day's from the ten days before it.

    `hours` holds her rows from `start - LOOKBACK_HOURS` on; any others are ignored.
    """
    hour = np.arange(start, end)
    low, usual, high = np.full((3, 4, len(hour)), np.nan)
    herd = Herd.of(hours, rules, start, max(start, end))
    if cow in herd.cows and len(hour):
        row, wanted = herd.cows.index(cow), herd.local_hour[herd.since(start)]
        values = np.vstack([herd.activity[row], herd.budget_s[:, row]])
        for day in np.unique(wanted // DAY_HOURS):
            days_back = day - herd.local_hour // DAY_HOURS
            past, today = (days_back > 0) & (days_back <= PROFILE_DAYS), wanted // DAY_HOURS == day
            ranges = usual_range(values[:, past], herd.local_hour[past])
            low[:, today], high[:, today] = ranges[..., wanted[today] % DAY_HOURS]
        usual = np.where(np.isnan(low), np.nan, daily_profile(values, herd.local_hour, wanted))
    return UsualBand(hour, *map(Band, np.minimum(low, usual), usual, np.maximum(high, usual)))
