"""The forecast of the piecewise-logarithmic model (Puchkov and Belyavsky 2018)."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats
from herdpulse.methods._arguments import require_positive
from herdpulse.methods.segmentation._samples import Samples
from herdpulse.methods.segmentation.criteria import Criterion, Points
from herdpulse.methods.segmentation.local_trends import RESOLUTION, grow_within


class LogarithmicForecast(NamedTuple):
    """For each sample; NaN at the first and in gaps.

    Attributes:
        forecast: The value expected in the next row: the sample times `1 + growth`.
        growth: The paper's α: the mean relative step of the trend so far.
    """

    forecast: Floats
    growth: Floats


def logarithmic_forecast(
    series: ArrayLike, *, tolerance: float | None = None
) -> LogarithmicForecast:
    """The one-step forecast at every sample of a positive series.

    Args:
        series: One series.
        tolerance: The paper's ε: a trend ends when the deviation of its relative steps exceeds
            it. By default that of the whole series; with one given, no result sees its future.
    """
    samples = Samples.of(series)
    require_positive("tolerance", tolerance)
    points = Points.of(samples, Criterion.LOGARITHMIC, RESOLUTION)
    forecast, growth = np.full((2, samples.length), np.nan)
    if len(points):
        cuts = grow_within(points, tolerance or float(np.sqrt(points.y.var() + points.floor)))
        for start, end in pairwise(cuts.tolist()):
            growth[samples.row[start + 1 : end + 1]] = points.growing(start, end).y
        forecast[samples.row] = samples.given * (1 + growth[samples.row])
    return LogarithmicForecast(forecast, growth)
