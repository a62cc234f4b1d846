"""Tests of whether stretches differ by more than their noise explains.

Each statistic is on the χ² scale, so that they can be added, and none depends on the unit.
"""

import numpy as np
from scipy.special import chdtrc, chdtri, stdtr

from herdpulse.arrays import Bools, Floats
from herdpulse.methods.segmentation._moments import Moments
from herdpulse.methods.segmentation.criteria import Points

LEVEL = 0.05
"""Of the tests on a given segmentation: for equal variances, and for a slope."""

_CUT_LEVEL = 0.005


def cut_limit(points: Points) -> float:
    """The evidence that a cut needs. It was chosen among all places, so they share the level."""
    return float(chdtri(points.parameters + 1, _CUT_LEVEL / max(len(points), 1)))


def variances(points: Points, stretches: Moments) -> tuple[Floats, Floats]:
    """Each stretch's REML variance (Derquenne's equation 2), and its degrees of freedom."""
    freedom = np.maximum(stretches.size - points.parameters, 1)
    return points.misfit(stretches) / freedom + points.floor, freedom


def deviance(points: Points, stretches: Moments) -> float:
    """−2 log-likelihood at the REML variances, less a constant of the series."""
    variance, _ = variances(points, stretches)
    return float(stretches.size @ np.log(variance))


def evidence_of_cut(points: Points, before: Moments, after: Moments) -> Floats:
    """How far neighbours differ: Chow's test of their lines plus Bartlett's of their variances."""
    (first, first_df), (second, second_df) = variances(points, before), variances(points, after)
    freedom = first_df + second_df
    pooled = (first * first_df + second * second_df) / freedom
    lines = evidence_of_lines(points, before, after, pooled, freedom)
    # Without the rounding, a few equal whole numbers in a row would pass for a calm spell.
    ratio = freedom * np.log(pooled + points.rounding)
    ratio -= first_df * np.log(first + points.rounding)
    ratio -= second_df * np.log(second + points.rounding)
    return lines + ratio / (1 + (1 / first_df + 1 / second_df - 1 / freedom) / 3)


def evidence_of_lines(
    points: Points,
    before: Moments,
    after: Moments,
    variance: Floats | float,
    freedom: Floats | float,
) -> Floats:
    """How far neighbours' lines differ, given a `variance` estimated with so much `freedom`."""
    gain = points.misfit(before + after) - points.misfit(before) - points.misfit(after)
    return freedom * np.log1p(np.maximum(gain, 0) / (variance * freedom))


def common_variance(points: Points, stretches: Moments) -> tuple[float, float] | None:
    """The one variance of all stretches and its freedom; None if the test rejects that."""
    variance, freedom = variances(points, stretches)
    total = float(freedom.sum())
    pooled = float(variance @ freedom) / total
    if others := len(freedom) - 1:
        ratio = freedom @ np.log((pooled + points.rounding) / (variance + points.rounding))
        correction = 1 + (np.sum(1 / freedom) - 1 / total) / (3 * others)
        if chdtrc(others, max(float(ratio), 0) / correction) < LEVEL:
            return None
    return pooled, total


def has_slope(
    lines: Moments, variance: Floats | float, freedom: Floats | float, level: float = LEVEL
) -> Bools:
    """Student's test of each line's slope (Derquenne's equation 4)."""
    return 2 * stdtr(freedom, -np.abs(lines.slope) * np.sqrt(lines.xx / variance)) < level
