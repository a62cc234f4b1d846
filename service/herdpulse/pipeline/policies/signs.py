"""The signs that `calibrated` watches, each in units of the cow's own spread."""

import math
from dataclasses import replace
from enum import StrEnum

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.methods import fbat_distances
from herdpulse.methods.sliding import sliding_sum
from herdpulse.pipeline.defaults import default_threshold
from herdpulse.pipeline.herd import ALLEY, EAT, REST
from herdpulse.pipeline.policies.departures import Departures, beyond_doubt
from herdpulse.pipeline.policies.normal import Normal, leaning_on_herd
from herdpulse.pipeline.policies.reading import Reading, Seen
from herdpulse.pipeline.policy_limits import Limits
from herdpulse.pipeline.profile import PROFILE_DAYS, by_day
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.scores import WINDOW_HOURS
from herdpulse.pipeline.scoring import HerdScores
from herdpulse.pipeline.times import HOUR_S
from herdpulse.pipeline.wall_clock import DAY_HOURS

SLOW_DAYS = 3
"""Lameness and ketosis take a little off each day's eating, and show only over several."""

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


def read_signs(departures: Departures, scores: HerdScores, rules: Rules) -> dict[Sign, Reading]:
    """Every sign, for each cow and hour. She is judged only in the hours that she has."""
    herd = departures.herd
    aligned = fbat_distances(herd.activity).aligned
    aligned_hour = herd.local_hour[WINDOW_HOURS - 1 :]
    by_days = []
    for day, hours, normal in departures.days():
        columns = slice(hours.start - herd.start, hours.stop - herd.start)
        past = range(hours.start - SLOW_DAYS * DAY_HOURS + 1, hours.stop)
        hourly_s = departures.hourly_s(past)
        earlier = by_day(aligned, aligned_hour, day - PROFILE_DAYS, day)
        rhythm = _rhythm(scores.fbat_aligned[:, columns], earlier, normal, rules)
        unobserved_s = _sums(np.abs(hourly_s.sum(axis=0)), WINDOW_HOURS, len(hours))
        rhythm[unobserved_s > _MAX_UNOBSERVED_S] = np.nan
        has = ~np.isnan(herd.activity[:, herd.column(past.start) : herd.column(past.stop)])
        seen = Seen(has[:, -len(hours) :], _sums(has * 1.0, DAY_HOURS, len(hours)) > 0)
        signs = _budget_signs(hourly_s, departures.doubt_s(past), seen, normal, rules.limits)
        by_days.append(signs | {Sign.RHYTHM: Reading.of(rhythm, seen)})
    return {sign: Reading.joined([signs[sign] for signs in by_days]) for sign in Sign}


def _budget_signs(
    hourly_s: Floats, doubt_s: Floats, seen: Seen, normal: Normal, limits: Limits
) -> dict[Sign, Reading]:
    def sizes(window_h: int, count: int) -> Floats:
        sure_s = beyond_doubt(_sums(hourly_s, window_h, count), _sums(doubt_s, window_h, count))
        return sure_s / normal.spread_s(window_h)[..., None]

    count = seen.now.shape[1]
    short = sizes(limits.heat_window_h, count)
    daily = sizes(DAY_HOURS, count + (SLOW_DAYS - 1) * DAY_HOURS)
    eating = [
        Reading.of(-daily[EAT, :, day * DAY_HOURS :][:, :count], seen) for day in range(SLOW_DAYS)
    ]
    falling = Reading.of(_lasting([day.size for day in eating]), seen)
    # The herd may have gone short on only one of the days, so each is excused by itself.
    falling = replace(falling, own=np.minimum(falling.own, _lasting([day.own for day in eating])))
    # Rest that is lost to the feed table is no heat, so the alleys must bear their part.
    restless = np.minimum((short[ALLEY] - short[REST]) / 2, 2 * short[ALLEY])
    return {
        Sign.RESTLESS: Reading.of(restless, seen),
        Sign.MISSED_MEAL: Reading.of(-short[EAT], seen),
        Sign.EATING_LESS: eating[-1],
        Sign.EATING_FALLING: falling,
        Sign.RESTING_MORE: Reading.of(daily[REST, :, -count:], seen),
        Sign.RESTING_LESS: Reading.of(-daily[REST, :, -count:], seen),
    }


def _lasting(days: list[Floats]) -> Floats:
    """The days' sizes as one. Each must bear its part, so that a single bad day is no trend."""
    together = np.sum(days, axis=0) / math.sqrt(SLOW_DAYS)
    size: Floats = np.minimum(together, np.min(days, axis=0) * SLOW_DAYS)
    return size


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
