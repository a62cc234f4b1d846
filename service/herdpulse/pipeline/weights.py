"""A farm's own weights, from how its herd shares the hours of the day among the zones."""

from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.errors import InputError
from herdpulse.methods.correspondence import correspondence_analysis
from herdpulse.pipeline.hours import Hours, Weights
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_time

MIN_WEIGHT_SPREAD = 0.001
"""Weights closer together than this make every hour look the same."""

_MIN_HOURS_OF_DAY = 18
"""Milkings may empty some hours of the day, but a part of a day shows no daily rhythm."""

_ZONES = ("resting", "in the alleys", "eating")


def fit_weights(hours: Hours, timezone: ZoneInfo) -> Weights:
    """The zones' places on the first axis of a correspondence analysis, with eating positive.

    The table has a row for each hour of the farm's day, and the herd's seconds in each zone.

    Raises:
        InputError: The usable hours leave out a zone or much of the day, or show no rhythm.
    """
    table = _seconds_by_hour_of_day(hours.take(hours.usable), timezone)
    if (covered := int(table.any(axis=1).sum())) < _MIN_HOURS_OF_DAY:
        raise InputError(
            f"cannot fit weights: the data covers {covered} of the day's {DAY_HOURS} hours, "
            f"and {_MIN_HOURS_OF_DAY} are needed"
        )
    for zone, seconds in zip(_ZONES, table.sum(axis=0), strict=True):
        if not seconds:
            raise InputError(f"cannot fit weights: no cow is ever {zone}: check the barn's zones")
    first_axis = correspondence_analysis(table).columns[:, 0]
    if np.ptp(first_axis) < MIN_WEIGHT_SPREAD:
        raise InputError("cannot fit weights: the herd spends every hour of the day alike")
    return Weights(*first_axis.tolist())


def _seconds_by_hour_of_day(hours: Hours, timezone: ZoneInfo) -> Floats:
    distinct, index = np.unique(hours.hour, return_inverse=True)
    on_the_clock = [local_time(hour, timezone).hour for hour in distinct.tolist()]
    row = np.array(on_the_clock, np.int64)[index]
    zones = (hours.rest_s, hours.alley_s, hours.eat_s)
    return np.column_stack([np.bincount(row, seconds, DAY_HOURS) for seconds in zones])
