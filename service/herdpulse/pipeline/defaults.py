"""The threshold and the F-FBAT model that a farm starts with, and how they follow its weights.

"Set 3" is data set 3 of Lardy et al. 2022, doi:10.15454/52J8YS.
"""

import math
from functools import lru_cache

import numpy as np

from herdpulse.methods import FuzzyFbat
from herdpulse.pipeline.hours import Weights

THESIS_THRESHOLD = 2000.0
"""For the published distance under the default weights (Wagner 2020, chapter 3)."""

SET_3_MODEL = FuzzyFbat(
    abnormal_prior=0.0384827,
    abnormal_mean=1586.55,
    abnormal_sd=833.301,
    normal_mean=1440.1,
    normal_sd=783.344,
)
"""What `herdpulse fit` prints for set 3."""

_SET_3_MOMENTS = 1e6 * np.array([[413.1, 162.8, 130.7], [162.8, 82.3, 55.4], [130.7, 55.4, 48.4]])
"""`M` such that `w @ M @ w` is set 3's mean squared published distance under weights `w`."""


def default_threshold(weights: Weights) -> float:
    """The thesis's threshold, on the scale of distances under `weights`."""
    return THESIS_THRESHOLD * distance_scale(weights)


def default_model(weights: Weights) -> FuzzyFbat:
    """The model fitted on set 3, on the scale of distances under `weights`."""
    return SET_3_MODEL.scaled(distance_scale(weights))


@lru_cache(maxsize=256)
def distance_scale(weights: Weights) -> float:
    """How many times larger a typical distance is under `weights` than under the default ones.

    The weights' size alone would not tell: the published distance also grows with how far the mean
    activity level lies from zero, which depends on how cows divide their day.
    """
    return math.sqrt(_mean_square(weights) / _mean_square(Weights()))


def _mean_square(weights: Weights) -> float:
    w = np.array([weights.rest, weights.alley, weights.eat])
    return float(w @ _SET_3_MOMENTS @ w)
