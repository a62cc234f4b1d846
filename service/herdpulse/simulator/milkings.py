"""The farm's routine: two milkings a day, by the local clock.

Milkings are numbered through all time. A *shift* runs from one to the next and takes the number of
the first. Every cow starts and ends it in the parlour, so a shift needs nothing from the last one.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from herdpulse.pipeline.times import HOUR_S
from herdpulse.simulator.chance import Chance, Topic

_CLOCK_H = (5.5, 16.0)
_PUNCTUALITY_H = 0.3
_MEAN_SHIFT_S = 24 * HOUR_S // len(_CLOCK_H)


@dataclass(frozen=True, slots=True)
class Shift:
    """From one milking up to the next. `clock_h` is the local time of day at its start."""

    number: int
    start_s: int
    end_s: int
    clock_h: float


def shifts(start_s: int, end_s: int, timezone: ZoneInfo, chance: Chance) -> list[Shift]:
    """The shifts that overlap the seconds from `start_s` up to `end_s`, in order."""
    # The margins cover the time of the first milking and any time zone.
    numbers = range(start_s // _MEAN_SHIFT_S - 2, end_s // _MEAN_SHIFT_S + 3)
    milkings = [_milking(number, timezone, chance) for number in numbers]
    return [
        Shift(number, begins_s, ends_s, clock_h)
        for number, (begins_s, clock_h), (ends_s, _) in zip(
            numbers, milkings, milkings[1:], strict=False
        )
        if max(begins_s, start_s) < min(ends_s, end_s)
    ]


def _milking(number: int, timezone: ZoneInfo, chance: Chance) -> tuple[int, float]:
    """Its Unix time, and its local time of day."""
    day, turn = divmod(number, len(_CLOCK_H))
    clock_h = _CLOCK_H[turn] + _PUNCTUALITY_H * chance.about(Topic.MILKING, number).uniform(-1, 1)
    # Adding to an aware datetime moves its wall clock, which is what a clock change calls for.
    moment = datetime(1970, 1, 1, tzinfo=timezone) + timedelta(days=day, hours=clock_h)
    return int(moment.timestamp()), clock_h
