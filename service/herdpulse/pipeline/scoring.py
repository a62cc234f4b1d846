"""Running the methods over a herd's hours."""

from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.methods import fbat_distances
from herdpulse.methods.sliding import sliding_sum
from herdpulse.pipeline.forecast import next_hour, outlook
from herdpulse.pipeline.herd import Herd
from herdpulse.pipeline.profile import daily_profile
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.scores import MAX_FILLED_HOURS, WINDOW_HOURS


@dataclass(frozen=True, slots=True)
class HerdScores:
    """The columns of `Scores`, as matrices of a herd's cows × its hours from `start` on.

    Where a window has no score, its distances and probabilities are NaN.
    """

    fbat: Floats
    fbat_aligned: Floats
    probability: Floats
    posterior: Floats
    forecast: Floats
    trend: Floats
    filled_hours: Ints


def score(herd: Herd, rules: Rules) -> HerdScores:
    """Score the window that ends with each of the herd's hours."""
    first = herd.start - WINDOW_HOURS + 1
    missing = np.isnan(herd.activity[:, herd.since(first)])
    filled_hours = sliding_sum(missing.astype(np.float64), np.ones(WINDOW_HOURS)).astype(np.int64)
    fbat, fbat_aligned = fbat_distances(filled_activity(herd, first))
    too_gappy = filled_hours > MAX_FILLED_HOURS
    fbat[too_gappy] = fbat_aligned[too_gappy] = np.nan
    model, ahead = rules.model_in_force, outlook(herd)
    return HerdScores(
        fbat=fbat,
        fbat_aligned=fbat_aligned,
        probability=model.balanced(fbat),
        posterior=model.posterior(fbat),
        forecast=next_hour(herd, rules, ahead),
        trend=ahead.trend,
        filled_hours=filled_hours,
    )


def filled_activity(herd: Herd, first: int) -> Floats:
    """The activity from hour `first` on, with each missing hour guessed from its past alone.

    The guess is her profile, which adds no change of rhythm. Until she has one, it is her latest
    value within a window's length. The hours before she arrived stay NaN.
    """
    columns = herd.since(first)
    activity = herd.activity[:, columns]
    usual = daily_profile(herd.activity, herd.local_hour, herd.local_hour[columns])
    latest = _carried_forward(herd.activity[:, herd.since(first - WINDOW_HOURS)])[:, WINDOW_HOURS:]
    return np.where(np.isnan(activity), np.where(np.isnan(usual), latest, usual), activity)


def _carried_forward(activity: Floats) -> Floats:
    column = np.arange(activity.shape[1])
    last_seen = np.maximum.accumulate(np.where(np.isnan(activity), 0, column), axis=1)
    latest = np.take_along_axis(activity, last_seen, axis=1)
    return np.where(column - last_seen <= WINDOW_HOURS, latest, np.nan)
