"""The served forecast against simple guesses, and how often its interval holds."""

from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.forecast import forecast
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.profile import COVERAGE, PROFILE_DAYS
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.scores import Scores
from herdpulse.pipeline.wall_clock import DAY_HOURS

_DAY_AHEAD_FORECASTS = 200
_KEY_HOURS = 1 << 32
"""`cow * _KEY_HOURS + hour` names a cow-hour in one integer."""


@dataclass(frozen=True, slots=True)
class ForecastErrors:
    """Mean absolute errors of the activity level one hour ahead, all over the same `hours`.

    Attributes:
        gain: The share by which `served` is below `same_hour_yesterday`.
        day_ahead: The error over all 24 hours of a sample of day-long forecasts.
        coverage: The share of those hours that lay within their interval.
    """

    hours: int
    served: float
    last_value: float
    same_hour_yesterday: float
    ten_day_mean: float
    gain: float | None
    day_ahead: float | None
    coverage: float | None
    intended_coverage: float = COVERAGE


def forecast_errors(hours: Hours, scores: Scores, rules: Rules) -> ForecastErrors | None:
    """None if no forecast hour has data, both then and a day before."""
    activity = _Activity(hours, rules)
    cow, coming = scores.cow, scores.hour + 1
    earlier = np.array(
        [activity.at(cow, coming - DAY_HOURS * (day + 1)) for day in range(PROFILE_DAYS)]
    )
    mean = np.nansum(earlier, axis=0) / np.maximum((~np.isnan(earlier)).sum(axis=0), 1)
    guesses = np.array([scores.forecast, activity.at(cow, coming - 1), earlier[0], mean])
    errors = np.abs(guesses - activity.at(cow, coming))
    errors = errors[:, ~np.isnan(errors).any(axis=0)]
    if not errors.size:
        return None
    served, last_value, yesterday, ten_day_mean = errors.mean(axis=1).tolist()
    gain = 1 - served / yesterday if yesterday else None
    day_ahead = _day_ahead(hours, scores, rules, activity)
    return ForecastErrors(
        errors.shape[1], served, last_value, yesterday, ten_day_mean, gain, *day_ahead
    )


class _Activity:
    """The activity level of any cow and hour; NaN where there is none."""

    def __init__(self, hours: Hours, rules: Rules) -> None:
        usable = hours.take(hours.usable)
        keys = usable.cow * _KEY_HOURS + usable.hour
        order = keys.argsort()
        self._keys = np.append(keys[order], -1)
        self._levels = np.append(usable.activity(rules.weights)[order], np.nan)

    def at(self, cow: Ints | int, hour: Ints) -> Floats:
        keys = cow * _KEY_HOURS + hour
        index = self._keys[:-1].searchsorted(keys)
        return np.where(self._keys[index] == keys, self._levels[index], np.nan)


def _day_ahead(
    hours: Hours, scores: Scores, rules: Rules, activity: _Activity
) -> tuple[float | None, float | None]:
    count = min(_DAY_AHEAD_FORECASTS, len(scores) // DAY_HOURS)
    errors: list[float] = []
    held: list[bool] = []
    for row in np.random.default_rng(0).choice(len(scores), count, replace=False):
        cow, after = int(scores.cow[row]), int(scores.hour[row])
        ahead = forecast(hours.take(hours.cow == cow), rules, hours.cows[cow], after=after)
        if ahead is not None:
            actual = activity.at(cow, ahead.hour)
            known = ~np.isnan(actual)
            errors.extend(np.abs(ahead.activity - actual)[known])
            held.extend(((ahead.low <= actual) & (actual <= ahead.high))[known])
    return (float(np.mean(errors)), float(np.mean(held))) if held else (None, None)
