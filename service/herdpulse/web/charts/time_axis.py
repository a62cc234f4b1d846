"""Axes of hours and days, on the farm's clock."""

import math
from zoneinfo import ZoneInfo

from herdpulse.pipeline.wall_clock import DAY_HOURS, local_time
from herdpulse.web.charts.drawing import Axis, Tick

_NOON = 12
_LABELS_ON_A_PHONE = 5
_LONGEST_WITH_WEEKDAYS = 9


def time_axis(start: int, end: int, timezone: ZoneInfo) -> Axis:
    """The hours from `start` up to `end`: a rule at each midnight, and a label at noon."""
    days = (end - start) / DAY_HOURS
    every = math.ceil(days / _LABELS_ON_A_PHONE)
    has_weekdays = days <= _LONGEST_WITH_WEEKDAYS
    ticks, noons = [], 0
    for hour in reversed(range(start, end)):
        moment = local_time(hour, timezone)
        if moment.hour == 0 and has_weekdays:
            ticks.append(Tick(hour))
        elif moment.hour == _NOON:
            if has_weekdays:
                label = f"{moment:%a} {moment.day}"
                ticks.append(Tick(hour, label, ruled=False, minor=noons % every > 0))
            elif noons % every == 0:
                ticks.append(Tick(hour, f"{moment.day} {moment:%b}", ruled=False))
            noons += 1
    first, last = (local_time(hour, timezone) for hour in (start, end - 1))
    return Axis(start, end, f"{first.day} {first:%b} to {last.day} {last:%b %Y}", ticks)


def day_axis(first_hour_of_day: int = 0) -> Axis:
    """The 24 hours that begin at a time of day, counted from 0."""
    clock = [(first_hour_of_day + hour) % DAY_HOURS for hour in range(DAY_HOURS + 1)]
    ticks = [
        Tick(hour, f"{shown:02}:00", minor=shown % 6 > 0)
        for hour, shown in enumerate(clock)
        if shown % 3 == 0
    ]
    return Axis(0, DAY_HOURS, "Time of day", ticks)
