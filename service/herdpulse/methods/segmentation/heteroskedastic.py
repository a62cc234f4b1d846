"""Segments that each have a line and a variance of their own (Derquenne 2010).

Each degree of smoothing proposes cuts, rounds of tests merge the segments that do not differ, and
the segmentations that result are ranked.
"""

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from herdpulse.arrays import Floats, Ints
from herdpulse.methods._arguments import require_whole
from herdpulse.methods.segmentation._cutter import SHORTEST, Cutter
from herdpulse.methods.segmentation._evidence import (
    common_variance,
    evidence_of_lines,
    has_slope,
    variances,
)
from herdpulse.methods.segmentation._samples import Samples
from herdpulse.methods.segmentation.criteria import Criterion, Points
from herdpulse.methods.segmentation.segments import Segment, describe

_ROUNDS = 4
_MAX_DEGREES = 100
_REFINED = 3
_RESOLUTION = 1e-5


@dataclass(frozen=True, slots=True)
class Candidate:
    """One segmentation, and how well it fits.

    Attributes:
        smoothing: The degree that proposed it: the width of the moving median.
        homoskedastic: Whether the test found one variance enough for all its segments.
        reml: −2 log of the restricted likelihood of its model.
        mape: The mean size of a residual relative to its value, zeros left out; NaN if all are.
        score: What ranks it: its deviance at the REML variances plus a price for each parameter.
            Only differences between the candidates of one series mean anything.
    """

    segments: list[Segment]
    smoothing: int
    homoskedastic: bool
    reml: float
    mape: float
    score: float


def heteroskedastic_segments(series: ArrayLike, *, shortest: int = SHORTEST) -> list[Segment]:
    """The segments of the best of `heteroskedastic_candidates`."""
    return heteroskedastic_candidates(series, shortest=shortest, most=1)[0].segments


def heteroskedastic_candidates(
    series: ArrayLike, *, shortest: int = SHORTEST, most: int = 10, refine: bool = True
) -> list[Candidate]:
    """Distinct segmentations of `series`, best first. A slope that fails its test is set to 0.

    Args:
        series: One series.
        shortest: The fewest values in a segment.
        most: How many candidates to return at most.
        refine: Also move the cuts of the best few to where they fit best, and add any that were
            missed. The paper does not: its cuts stay where the smoothed series turned.
    """
    samples = Samples.of(series)
    require_whole("shortest", shortest, least=SHORTEST)
    require_whole("most", most, least=1)
    cutter = Cutter(Points.of(samples, Criterion.LINEAR, _RESOLUTION), shortest)
    found: dict[tuple[int, ...], int] = {}
    for smoothing in _degrees(len(samples)):
        cuts = _simplify(cutter, cutter.spaced(_turns(samples.standard, smoothing)))
        found.setdefault(tuple(cuts.tolist()), smoothing)

    def best(count: int) -> list[tuple[int, ...]]:
        return sorted(found, key=lambda cuts: _score(cutter, np.array(cuts)))[:count]

    for rough in best(_REFINED) if refine else ():
        cuts = _with_steps(cutter, cutter.settle(cutter.split(cutter.settle(np.array(rough)))))
        found.setdefault(tuple(cuts.tolist()), found[rough])
    return [_candidate(samples, cutter, np.array(cuts), found[cuts]) for cuts in best(most)]


def _degrees(length: int) -> list[int]:
    """Each degree up to √T, or for a long series an even spread of them."""
    widest = math.isqrt(length)
    return [round(degree) for degree in np.linspace(1, widest, min(widest, _MAX_DEGREES))]


def _turns(values: Floats, smoothing: int) -> Ints:
    """Where the lagged difference of the moving median changes its sign (equations 5 and 6)."""
    median, lag = median_filter(values, smoothing, mode="nearest"), (smoothing + 1) // 2
    # Equation 6 also divides by the median, which would flip the sign wherever that is negative.
    sign = np.sign(median[lag:] - median[:-lag])
    return np.flatnonzero(np.diff(sign)) + 1 + (lag + 1) // 2


def _simplify(cutter: Cutter, cuts: Ints) -> Ints:
    """Rounds of merging (equations 7 to 12), each asking more of a cut than the one before."""
    points = cutter.points
    for done in range(1, _ROUNDS + 1):
        test = None
        if common := common_variance(points, points.between(cuts)):
            test = partial(evidence_of_lines, points, variance=common[0], freedom=common[1])
        cuts = cutter.merge(cuts, done / _ROUNDS, test)
    return cuts


def _score(cutter: Cutter, cuts: Ints) -> float:
    """A level, a variance and a slope each cost a third of the limit; a slope may be left out."""
    points, price = cutter.points, cutter.limit / 3
    lines = points.between(cuts)
    sloped = lines.size * np.log(variances(points, lines)[0]) + price
    flat = lines.size * np.log(lines.yy / np.maximum(lines.size - 1, 1) + points.floor)
    return float(np.sum(np.minimum(sloped, flat) + 2 * price))


def _with_steps(cutter: Cutter, cuts: Ints) -> Ints:
    """The paper's test of two constants: one sloping line can hide a step between two levels."""
    steps = []
    for start, end in pairwise(cuts.tolist()):
        if end - start >= 2 * cutter.shortest:
            before, after = cutter.points.halves(start, end, cutter.shortest)
            at = start + cutter.shortest + int((before.yy + after.yy).argmin())
            if _score(cutter, np.array([start, at, end])) < _score(cutter, np.array([start, end])):
                steps.append(at)
    return np.sort([*cuts, *steps])


def _candidate(samples: Samples, cutter: Cutter, cuts: Ints, smoothing: int) -> Candidate:
    points = cutter.points
    lines = points.between(cuts)
    common = common_variance(points, lines)
    sloped = has_slope(lines, *(common or variances(points, lines)))
    slope = lines.slope * sloped  # Equation 9.

    segment = np.repeat(np.arange(len(slope)), np.diff(cuts))
    residual = points.y - lines.y[segment] - slope[segment] * (points.x - lines.x[segment])
    misfit, freedom = np.bincount(segment, np.square(residual)), lines.size - 1 - sloped
    variance = misfit.sum() / max(freedom.sum(), 1) if common else misfit / freedom
    log_variance = np.log(variance + points.floor) + 2 * math.log(samples.scale)
    log_design = np.log(lines.size * np.where(sloped, lines.xx, 1))
    reml = np.sum(freedom * (log_variance + math.log(math.tau) + 1) + log_design)

    divisible = samples.given != 0
    relative = np.abs(residual[divisible] * samples.scale / samples.given[divisible])
    return Candidate(
        segments=describe(samples, cuts, np.sign(slope), slope),
        smoothing=smoothing,
        homoskedastic=common is not None,
        reml=float(reml),
        mape=float(relative.mean()) if len(relative) else math.nan,
        score=_score(cutter, cuts),
    )
