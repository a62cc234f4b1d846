"""The farm's wall clock, which cows' habits follow.

A *local hour* counts wall-clock hours from 1970-01-01 00:00: `divmod(local_hour, 24)` is the day
and the hour of the day. When the clocks change, one local hour is skipped or comes twice.
"""

from collections.abc import Iterable
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.arrays import Ints
from herdpulse.pipeline.numbering import distinct
from herdpulse.pipeline.times import HOUR_S

DAY_HOURS = 24

_EPOCH_DAY = date(1970, 1, 1).toordinal()


def local_time(hour: int, timezone: ZoneInfo) -> datetime:
    """What the farm's clock shows at the start of `hour`."""
    return datetime.fromtimestamp(hour * HOUR_S, timezone)


def midnight_of(day: date) -> int:
    """The local hour with which `day` begins."""
    return (day.toordinal() - _EPOCH_DAY) * DAY_HOURS


def local_hours(start: int, end: int, timezone: ZoneInfo) -> Ints:
    """The local hour in which each hour from `start` up to `end` begins."""
    return _on_the_clock(range(start, end), timezone)


def local_hours_of(hours: Ints, timezone: ZoneInfo) -> Ints:
    """The local hour in which each of `hours` begins. They may repeat, in any order."""
    each, index = distinct(hours)
    return _on_the_clock(each.tolist(), timezone)[index]


def _on_the_clock(hours: Iterable[int], timezone: ZoneInfo) -> Ints:
    moments = (local_time(hour, timezone) for hour in hours)
    return np.fromiter((midnight_of(moment) + moment.hour for moment in moments), np.int64)
