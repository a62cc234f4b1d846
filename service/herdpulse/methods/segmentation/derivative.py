"""A series' trend and its derivative, by algebraic estimation (Fliess and Join, section II-B).

Solved with the fewest integrations, the paper's equations 2 and 3 give, on a window of length T,
`a1 = 6/T³ · ∫ (2t − T)·x(t) dt`: the projection of `x` on the polynomials of that degree. Here the
integrals are sums over the known samples, so a polynomial comes out exact, beside gaps too.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats
from herdpulse.methods._arguments import require_whole
from herdpulse.methods.segmentation._samples import Samples
from herdpulse.methods.sliding import sliding_sum

_DELAY = {1: 0.5, 2: (1 - 1 / math.sqrt(5)) / 2}
"""How far back in its window each degree's derivative is free of the next degree's error."""

_NARROWEST = 3
_WIDEST = 10_001


class AlgebraicTrend(NamedTuple):
    """For each row, with the filter's delay taken out. NaN in gaps, and where they leave too few.

    Attributes:
        trend: The series without its quick fluctuations.
        derivative: The trend's change per row.
        window: How many rows each estimate rests on.
    """

    trend: Floats
    derivative: Floats
    window: int


class Estimate(NamedTuple):
    """For each sample, standardised. A `gain` is a variance, in units of the noise's."""

    trend: Floats
    derivative: Floats
    trend_gain: Floats
    derivative_gain: Floats


def algebraic_trend(
    series: ArrayLike, *, window: int | None = None, degree: int = 1
) -> AlgebraicTrend:
    """The trend and the derivative of `series`.

    Args:
        series: One series.
        window: In rows. By default, the one that best predicts each value from its neighbours,
            up to twice the square root of their number.
        degree: Of the polynomial: 2 follows bends better than 1, and lets in twice the noise.
    """
    samples = Samples.of(series)
    window = chosen_window(samples, window, degree)
    found = estimate(samples, window, degree)
    trend, derivative = np.full((2, samples.length), np.nan)
    trend[samples.row] = found.trend * samples.scale + samples.offset
    derivative[samples.row] = found.derivative * samples.scale
    return AlgebraicTrend(trend, derivative, window)


def chosen_window(samples: Samples, window: int | None, degree: int) -> int:
    """`window` once checked, or the default."""
    require_whole("degree", degree, least=1, most=2)
    if window is not None:
        require_whole("window", window, least=_NARROWEST, most=_WIDEST)
        return window
    if len(samples) < 8:
        return _NARROWEST
    packed = Samples.of(samples.standard)

    def error(width: int) -> float:
        # A parabola's best window is wider than a line's, as a derivative needs it to be.
        fit = _project(packed, width // 2, width // 2, degree=2)
        inner = slice(2, -2)
        left_out = (packed.standard - fit.trend)[inner] / (1 - fit.trend_gain[inner])
        return float(np.mean(np.square(left_out)))

    widths = np.geomspace(5, 2 * math.sqrt(len(samples)), 8).astype(int) | 1
    spacing = float(np.median(np.diff(samples.row)))
    return min(round(min(np.unique(widths).tolist(), key=error) * spacing), _WIDEST)


def estimate(samples: Samples, window: int, degree: int) -> Estimate:
    """The filter's output at each sample, read at its delay."""
    ahead = round(_DELAY[degree] * (window - 1))
    return _project(samples, window - 1 - ahead, ahead, degree)


def _project(samples: Samples, behind: int, ahead: int, degree: int) -> Estimate:
    known, values = np.zeros((2, behind + samples.length + ahead))
    known[behind + samples.row], values[behind + samples.row] = 1, samples.standard
    # Time counts in windows, which keeps the equations well conditioned.
    span = behind + ahead
    time, powers = np.arange(-behind, ahead + 1) / span, np.arange(degree + 1)
    sums = np.array([sliding_sum(known, time**power) for power in range(2 * degree + 1)])
    integrals = np.array([sliding_sum(values, time**power) for power in powers])
    system = sums.T[samples.row][:, powers[:, None] + powers]
    solvable = system[:, 0, 0] > degree
    inverse = np.full(system.shape, np.nan)
    inverse[solvable] = np.linalg.inv(system[solvable])
    level, slope = np.einsum("nij,jn->in", inverse[:, :2], integrals[:, samples.row])
    return Estimate(level, slope / span, inverse[:, 0, 0], inverse[:, 1, 1] / span**2)
