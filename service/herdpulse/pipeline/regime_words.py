"""A cow's regimes in a farmer's words. Each sentence follows her name: "7163 eats …"."""

import math
from collections.abc import Sequence

from herdpulse.methods.segmentation import Segment, Shape
from herdpulse.pipeline.signals import CowSignal, Signal
from herdpulse.pipeline.wall_clock import local_time

_VERBS = {
    Signal.ACTIVITY: ("is", "was"),
    Signal.REST: ("rests", "rested"),
    Signal.ALLEY: ("is in the alleys", "was in the alleys"),
    Signal.EAT: ("eats", "ate"),
}
_CLEAR_ERRORS = 2.0
"""A change of level is told if it is so many standard errors."""

_CLEAR_SD_RATIO = 2.0
_ROUNDING_MINUTES = 5


def regime_summaries(daily: CowSignal, lines: Sequence[Segment]) -> list[str]:
    """A sentence for each regime of a signal by the day. It compares with the regime before."""
    earlier = [None, *lines]
    return [_summary(daily, line, before) for before, line in zip(earlier, lines, strict=False)]


def _summary(daily: CowSignal, line: Segment, before: Segment | None) -> str:
    signal, is_over = daily.signal, line.end < len(daily.values)
    verb, first_day = _VERBS[signal][is_over], _day(daily, line.start)
    last_day = _day(daily, line.end - 1)
    when = f"from {first_day} to {last_day}" if is_over else f"since {first_day}"
    regularity = _regularity(signal, line, before)
    levels = _amount(signal, line.first), _amount(signal, line.last)
    if line.shape is not Shape.FLAT and levels[0] != levels[1]:
        way = "more and more" if line.shape is Shape.RISING else "less and less"
        active, a_day = (" active", "") if signal is Signal.ACTIVITY else ("", " a day")
        return f"{verb} {way}{active} {when} (from {levels[0]} to {levels[1]}{a_day}){regularity}"
    if before is None:
        level = _amount(signal, line.mean)
        what = f"at activity level {level}" if signal is Signal.ACTIVITY else f"{level} a day"
        return f"{verb} {what} {when}"
    return f"{verb} {_change(signal, line, before)} {when}{regularity}"


def _change(signal: Signal, line: Segment, before: Segment) -> str:
    change = line.mean - before.last
    error = math.sqrt(line.sd**2 / line.known + before.sd**2 / before.known)
    amount, way = _amount(signal, abs(change)), "more" if change > 0 else "less"
    if abs(change) <= _CLEAR_ERRORS * error or amount == _amount(signal, 0):
        return "as active as before" if signal is Signal.ACTIVITY else "as much as before"
    return f"{amount} points {way} active" if signal is Signal.ACTIVITY else f"{amount} a day {way}"


def _regularity(signal: Signal, line: Segment, before: Segment | None) -> str:
    if before is None or _amount(signal, max(line.sd, before.sd)) == _amount(signal, 0):
        return ""
    if line.sd > _CLEAR_SD_RATIO * before.sd:
        return ", and less regularly"
    return ", and more regularly" if before.sd > _CLEAR_SD_RATIO * line.sd else ""


def _amount(signal: Signal, value: float) -> str:
    if signal is Signal.ACTIVITY:
        return str(round(value))
    minutes = round(max(value, 0) / 60 / _ROUNDING_MINUTES) * _ROUNDING_MINUTES
    hours, beyond = divmod(minutes, 60)
    if minutes <= 60:
        return f"{minutes} minutes"
    return f"{hours} h {beyond:02} min" if beyond else f"{hours} hours"


def _day(daily: CowSignal, row: int) -> str:
    moment = local_time(int(daily.bounds[row]), daily.timezone)
    return f"{moment.day} {moment:%B}"
