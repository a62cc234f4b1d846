"""The activity forecast: her daily profile, plus the Hough forecast of her departure from it.

On raw hourly activity the dynamic Hough transform does about as well as repeating the last value,
because most of an hour's level is the time of day. So it is given only what the profile leaves.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from herdpulse.arrays import Floats, Ints
from herdpulse.errors import InputError
from herdpulse.methods.hough import latest_trends
from herdpulse.methods.sliding import sliding_sum
from herdpulse.pipeline.herd import Herd
from herdpulse.pipeline.hours import Hours, Weights
from herdpulse.pipeline.profile import PROFILE_DAYS, daily_profile, usual_range
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.times import HOUR_S
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_hours

_SMOOTHING_HOURS = 12
_TREND_HOURS = 12

_FADE = 0.3
"""The share of a departure that is left an hour later."""

_LASTING_SHARE = 0.15
"""The share of her recent departure that carries on; the rest is the chance timing of bouts."""


@dataclass(frozen=True, slots=True)
class Forecast:
    """A cow's expected activity level in the coming hours.

    Attributes:
        low: With `high`, an interval meant to hold `profile.COVERAGE` of the hours.
        trend: The dynamic-Hough change, per hour, of her smoothed departure from her profile.
    """

    hour: Ints
    activity: Floats
    low: Floats
    high: Floats
    trend: float


@dataclass(frozen=True, slots=True)
class Outlook:
    """Cows × the herd's hours: the departure expected in the hour after each, and its trend."""

    departure: Floats
    trend: Floats


def outlook(herd: Herd) -> Outlook:
    """Where each cow's departure from her profile is heading, at each of the herd's hours."""
    recent = herd.since(herd.start - _SMOOTHING_HOURS - _TREND_HOURS + 2)
    usual = daily_profile(herd.activity, herd.local_hour, herd.local_hour[recent])
    # A missing hour is no sign of a departure, so through a gap she returns to her profile.
    departure = np.nan_to_num(herd.activity[:, recent] - usual)
    weights = _FADE ** np.arange(_SMOOTHING_HOURS, dtype=np.float64)[::-1]
    smoothed = sliding_sum(departure, weights / weights.sum())
    windows = sliding_window_view(smoothed, _TREND_HOURS, axis=-1)
    trend, _ = latest_trends(windows)
    return Outlook(_LASTING_SHARE * (windows[..., -1] + trend), trend)


def next_hour(herd: Herd, rules: Rules, ahead: Outlook) -> Floats:
    """Cows × the herd's hours: the activity expected in the hour after each."""
    coming = local_hours(herd.start + 1, herd.end + 1, rules.timezone)
    usual = daily_profile(herd.activity, herd.local_hour, coming)
    return _possible(usual + ahead.departure, rules.weights)


def forecast(
    hours: Hours, rules: Rules, cow: str, *, after: int, horizon: int = 24
) -> Forecast | None:
    """Forecast the `horizon` hours that follow `after`; None if she has too little history.

    `hours` holds her rows from `after - LOOKBACK_HOURS` to `after`; any others are ignored. The
    first value is the `forecast` of her score for `after`.
    """
    if horizon < 1:
        raise InputError(f"the horizon must be at least 1 hour, not {horizon}")
    herd = Herd.of(hours, rules, after, after + 1)
    if cow not in herd.cows:
        return None
    row = herd.cows.index(cow)
    past = herd.since(herd.end - PROFILE_DAYS * DAY_HOURS)
    low, high = usual_range(herd.activity[row, past], herd.local_hour[past])
    coming = local_hours(after + 1, after + 1 + horizon, rules.timezone)
    # The profile of the first hour's day serves throughout: later ones are not known yet.
    on_first_day = coming[0] // DAY_HOURS * DAY_HOURS + coming % DAY_HOURS
    usual = daily_profile(herd.activity, herd.local_hour, on_first_day)[row]
    if np.isnan(low).any() or np.isnan(usual).any():
        return None

    ahead = outlook(herd)
    departure = ahead.departure[row, 0] * _FADE ** np.arange(horizon)
    activity = _possible(usual + departure, rules.weights)
    return Forecast(
        hour=np.arange(after + 1, after + 1 + horizon),
        activity=activity,
        low=np.minimum(low[coming % DAY_HOURS], activity),
        high=np.maximum(high[coming % DAY_HOURS], activity),
        trend=float(ahead.trend[row, 0]),
    )


def _possible(activity: Floats, weights: Weights) -> Floats:
    """`activity`, kept within what an hour can hold."""
    extremes = (0, weights.rest, weights.alley, weights.eat)
    return np.clip(activity, HOUR_S * min(extremes), HOUR_S * max(extremes))
