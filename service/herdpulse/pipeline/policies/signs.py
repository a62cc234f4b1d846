"""The signs that `calibrated` watches, each in units of the cow's own spread."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.methods import fbat_distances
from herdpulse.methods.sliding import sliding_sum
from herdpulse.pipeline.defaults import default_threshold
from herdpulse.pipeline.herd import ALLEY, EAT, REST
from herdpulse.pipeline.policies.departures import Departures, beyond_doubt
from herdpulse.pipeline.policies.normal import Normal, leaning_on_herd
from herdpulse.pipeline.policy_limits import Limits
from herdpulse.pipeline.profile import PROFILE_DAYS, by_day
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.scores import WINDOW_HOURS
from herdpulse.pipeline.scoring import HerdScores
from herdpulse.pipeline.times import HOUR_S
from herdpulse.pipeline.wall_clock import DAY_HOURS

SLOW_DAYS = 3
"""Lameness and ketosis take a little off each day's eating, and show only over several."""

_SLOW_SPREAD = 2.0
"""Their spread in one day's: above the square root of three, as neighbouring days are alike."""

_HERD_SHARE = 1 / 5
_MIN_HERD_COWS = 3
"""So many cows departing together have a common cause."""

_ORDINARY = 1.0
"""A fifth of any herd departs about this far on any day."""

_EXCUSE = 2.0
"""Cows respond unequally to a common cause, so each is allowed twice the herd's departure."""

_MAX_UNOBSERVED_S = HOUR_S
"""FBAT reads unobserved time as inactivity, so it is not heeded with more of it than this."""

_MIN_RHYTHM_SPREAD = 0.1
"""As a share of the thesis's threshold: the floor for a very regular cow."""


class Sign(StrEnum):
    """A way of departing from normal."""

    RESTLESS = "restless"
    EATING_LESS = "eating_less"
    EATING_FALLING = "eating_falling"
    RESTING_MORE = "resting_more"
    RESTING_LESS = "resting_less"
    RHYTHM = "rhythm"
    MISSED_MEAL = "missed_meal"
    """Half a day's eating. One cow often moves a meal, so this is watched only in the herd."""


def limit_of(sign: Sign, limits: Limits) -> float:
    """The size above which `sign` raises an alert, at a sensitivity of 1."""
    match sign:
        case Sign.RESTLESS:
            return limits.heat
        case Sign.EATING_LESS | Sign.EATING_FALLING | Sign.MISSED_MEAL:
            return limits.eating
        case Sign.RESTING_MORE | Sign.RESTING_LESS:
            return limits.resting
        case Sign.RHYTHM:
            return limits.rhythm


@dataclass(frozen=True, slots=True)
class Reading:
    """One sign, over a herd's hours from its `start` on.

    Attributes:
        size: Cows × hours: how far she departs; NaN where she cannot be judged.
        shared: For each hour, how much farther than is ordinary a fifth of the herd departs.
        own: `size`, less what `shared` excuses. The herd can excuse a cow, but never accuse her.
    """

    size: Floats
    shared: Floats
    own: Floats

    @classmethod
    def of(cls, size: Floats) -> Self:
        """Set each cow's departure beside the herd's in the same hour."""
        judged = np.count_nonzero(~np.isnan(size), axis=0)
        many = np.maximum(np.ceil(judged * _HERD_SHARE).astype(np.int64), _MIN_HERD_COWS)
        padded = np.pad(size, ((0, _MIN_HERD_COWS), (0, 0)), constant_values=np.nan)
        reached = -np.sort(-padded, axis=0)[many - 1, np.arange(size.shape[1])]
        shared = np.fmax(reached - _ORDINARY, 0)
        return cls(size, shared, size - _EXCUSE * shared)


def read_signs(departures: Departures, scores: HerdScores, rules: Rules) -> dict[Sign, Reading]:
    """Every sign, for each cow and hour. She is judged only in the hours that she has."""
    herd = departures.herd
    sizes = {sign: np.empty_like(scores.fbat) for sign in Sign}
    aligned = fbat_distances(herd.activity).aligned
    aligned_hour = herd.local_hour[WINDOW_HOURS - 1 :]
    for day, hours, normal in departures.days():
        columns = slice(hours.start - herd.start, hours.stop - herd.start)
        hourly_s = departures.hourly_s(range(hours.start - SLOW_DAYS * DAY_HOURS + 1, hours.stop))
        for sign, size in _budget_signs(hourly_s, normal, rules.limits.heat_window_h).items():
            sizes[sign][:, columns] = size
        earlier = by_day(aligned, aligned_hour, day - PROFILE_DAYS, day)
        rhythm = _rhythm(scores.fbat_aligned[:, columns], earlier, normal, rules)
        unobserved_s = _sums(np.abs(hourly_s.sum(axis=0)), WINDOW_HOURS, len(hours))
        sizes[Sign.RHYTHM][:, columns] = np.where(unobserved_s > _MAX_UNOBSERVED_S, np.nan, rhythm)
    missing = np.isnan(herd.activity[:, herd.since(herd.start)])
    return {sign: Reading.of(np.where(missing, np.nan, size)) for sign, size in sizes.items()}


def _budget_signs(hourly_s: Floats, normal: Normal, heat_window_h: int) -> dict[Sign, Floats]:
    count = hourly_s.shape[-1] - SLOW_DAYS * DAY_HOURS + 1

    def sizes(window_h: int, count: int) -> Floats:
        return beyond_doubt(_sums(hourly_s, window_h, count)) / normal.spread_s(window_h)[..., None]

    short = sizes(heat_window_h, count)
    days = sizes(DAY_HOURS, count + (SLOW_DAYS - 1) * DAY_HOURS)
    daily = days[..., -count:]
    eat_lost = np.stack([-days[EAT, :, day * DAY_HOURS :][:, :count] for day in range(SLOW_DAYS)])
    return {
        Sign.RESTLESS: (short[ALLEY] - short[REST]) / 2,
        Sign.MISSED_MEAL: -short[EAT],
        Sign.EATING_LESS: -daily[EAT],
        # Each day must bear its part, so one bad day, such as a heat's, is no trend.
        Sign.EATING_FALLING: np.minimum(
            eat_lost.sum(axis=0) / _SLOW_SPREAD, eat_lost.min(axis=0) * SLOW_DAYS
        ),
        Sign.RESTING_MORE: daily[REST],
        Sign.RESTING_LESS: -daily[REST],
    }


def _rhythm(aligned: Floats, earlier: Floats, normal: Normal, rules: Rules) -> Floats:
    """Aligned FBAT distances, against those of her `earlier` days × 24 that are learned from."""
    seen = ~np.isnan(earlier) & normal.days[:, -PROFILE_DAYS:, None]
    count = seen.sum(axis=(1, 2))
    kept = np.where(seen, earlier, 0).reshape(len(earlier), PROFILE_DAYS * DAY_HOURS)
    mean, square = (
        leaning_on_herd(power.sum(axis=1) / np.where(count, count, np.nan), count // DAY_HOURS)
        for power in (kept, np.square(kept))
    )
    floor = _MIN_RHYTHM_SPREAD * default_threshold(rules.weights)
    spread = np.sqrt(np.maximum(square - np.square(mean), floor**2))
    size = (aligned - mean[:, None]) / spread[:, None]
    return np.where(normal.days.any(axis=1, keepdims=True), size, np.nan)


def _sums(hourly: Floats, window_h: int, count: int) -> Floats:
    """The sums of the last `count` windows."""
    return sliding_sum(hourly[..., -(count + window_h - 1) :], np.ones(window_h))
