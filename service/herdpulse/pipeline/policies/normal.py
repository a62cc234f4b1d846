"""A cow's normal: her usual time budget at each hour of the day, and how much it varies."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from herdpulse.arrays import Bools, Floats, Ints
from herdpulse.pipeline.herd import EAT, REST
from herdpulse.pipeline.times import HOUR_S
from herdpulse.pipeline.wall_clock import DAY_HOURS

PAST_DAYS = 12
"""A day's normal is drawn from this many days before it, so it is fixed at local midnight."""

_RECENT_DAYS = 2
"""The latest days are under judgement themselves, and serve only if she has too few others."""

_MIN_DAYS = 3
_MIN_DAY_HOURS = 16

_POORLY_EAT_SHARE = 2 / 3
_POORLY_REST_S = 3 * HOUR_S
"""A day with so much less eating, or more rest, than her good days is not learned from."""

_HERD_DAYS = 5
"""Her spread leans on the herd's as if that were so many more days of her own."""

_MIN_SPREAD_S = 30 * 60
"""However regular she is, about one meal more or less is no departure."""

_MAX_EAT_SPREAD = 0.2
"""As a share of her day's eating. However erratic she is, losing three fifths is a departure."""

_STEP_HOURS = 4
"""Overlapping windows say much the same, so the spread is read from one every few hours."""


@dataclass(frozen=True, slots=True)
class Normal:
    """What each cow of a herd is held against on one day.

    Attributes:
        days: Cows × `PAST_DAYS`: which days it is drawn from. None of them while she is learned.
        usual_s: Zones × cows × 24. NaN at an hour at which she is mostly away, as for milking.
        drift_s: Zones × cows × hours: the running total of her departures on those days.
        seen_h: Cows × hours: the running count of the hours in that total.
    """

    days: Bools
    usual_s: Floats
    drift_s: Floats
    seen_h: Floats

    @classmethod
    def of(cls, past_s: Floats) -> Self:
        """Learn from zones × cows × `PAST_DAYS` × 24 seconds, NaN where missing."""
        days = _days_to_learn(past_s)
        seen = ~np.isnan(past_s[REST]) & days[..., None]
        kept_s, count = np.where(seen, past_s, 0), seen.sum(axis=1)
        is_habit = 2 * count > days.sum(axis=1, keepdims=True)
        mean_s = kept_s.sum(axis=2) / np.maximum(count, 1)
        departure_s = (kept_s - mean_s[:, :, None]) * seen
        return cls(days, np.where(is_habit, mean_s, np.nan), _running(departure_s), _running(seen))

    def spread_s(self, window_h: int) -> Floats:
        """Zones × cows: by how much `window_h` hours of a new day usually differ from her usual."""

        def in_windows(running: Floats) -> Floats:
            return running[..., window_h::_STEP_HOURS] - running[..., :-window_h:_STEP_HOURS]

        windows = in_windows(self.seen_h).sum(axis=-1) / window_h
        count = self.days.sum(axis=1)
        known = np.where(count > 0, count, np.nan)
        # Days lie closer to their own mean than to the true one, and a new day lies farther.
        own = np.square(in_windows(self.drift_s)).sum(axis=-1) / np.maximum(windows, 1)
        own *= known / (known - 1)
        leaning = np.array([leaning_on_herd(zone, count) for zone in own])
        variance: Floats = leaning * (known + 1) / known
        spread_s = np.sqrt(variance)
        daily_eat_s = np.nansum(self.usual_s[EAT], axis=-1)
        spread_s[EAT] = np.minimum(spread_s[EAT], _MAX_EAT_SPREAD * daily_eat_s)
        return np.maximum(spread_s, _MIN_SPREAD_S)


def leaning_on_herd(own: Floats, days: Ints) -> Floats:
    """Each cow's figure from so many `days`, drawn toward the herd's median. NaN takes it whole."""
    known = ~np.isnan(own)
    if not known.any():
        return own
    typical = np.median(own[known])
    return np.where(known, (days * own + _HERD_DAYS * typical) / (days + _HERD_DAYS), typical)


def _days_to_learn(past_s: Floats) -> Bools:
    hours = np.count_nonzero(~np.isnan(past_s[REST]), axis=-1)
    whole = hours >= _MIN_DAY_HOURS
    settled = np.arange(PAST_DAYS) < PAST_DAYS - _RECENT_DAYS
    days = whole & (settled | (whole.cumsum(axis=1) <= _MIN_DAYS + 1))
    days &= days.sum(axis=1, keepdims=True) >= _MIN_DAYS

    rest_s, eat_s = np.nansum(past_s[[REST, EAT]], axis=-1) * DAY_HOURS / np.maximum(hours, 1)
    # Her good days are the best few, so that an illness stays out even once it fills most days.
    good_eat_s = -_among_lowest(-eat_s, days)
    good_rest_s = _among_lowest(rest_s, days)
    well = days & (eat_s >= _POORLY_EAT_SHARE * good_eat_s)
    well &= rest_s <= good_rest_s + _POORLY_REST_S
    learned: Bools = np.where(well.sum(axis=1, keepdims=True) >= _MIN_DAYS, well, days)
    return learned


def _among_lowest(values: Floats, days: Bools) -> Floats:
    return np.sort(np.where(days, values, np.inf), axis=1)[:, _MIN_DAYS - 1, None]


def _running(by_day: Floats | Bools) -> Floats:
    return by_day.reshape(*by_day.shape[:-2], PAST_DAYS * DAY_HOURS).cumsum(-1, np.float64)
