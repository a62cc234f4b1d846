"""Training FBAT's threshold on labelled windows (Wagner 2020, chapter 3)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_labelled


class TrainedThreshold(NamedTuple):
    """A threshold, and the share of each class that it gets right on the training windows."""

    threshold: float
    abnormal_recall: float
    normal_recall: float


def train_threshold(distances: ArrayLike, abnormal: ArrayLike) -> TrainedThreshold:
    """The threshold with the best mean of the two recalls; a distance above it is abnormal.

    Every possible cut is tried. The threshold lies midway between the distances on either side of
    the best, and of equal cuts the highest wins, as it alerts least.

    Args:
        distances: Each window's distance. Windows with NaN, here or in `abnormal`, are left out.
        abnormal: Each window's label, true or false.
    """
    distance, label = as_labelled(distances, "abnormal", abnormal)
    if not np.isin(label, (0, 1)).all():
        raise InputError("abnormal must be true or false; FuzzyFbat takes labels in between")
    cuts, position = np.unique(distance, return_inverse=True)
    abnormal_below = np.cumsum(np.bincount(position, label))
    normal_below = np.cumsum(np.bincount(position, 1 - label))
    abnormal_count, normal_count = abnormal_below[-1], normal_below[-1]
    # Whole numbers, in proportion to the sum of the recalls, so that ties are exact.
    merit = normal_below * abnormal_count - abnormal_below * normal_count
    best = np.flatnonzero(merit == merit.max())[-1]
    return TrainedThreshold(
        threshold=float(cuts[best : best + 2].mean()),
        abnormal_recall=float(1 - abnormal_below[best] / abnormal_count),
        normal_recall=float(normal_below[best] / normal_count),
    )
