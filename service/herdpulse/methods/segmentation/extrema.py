"""Segments between the extrema of a series' trend, and its plateaus (Fliess and Join)."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from herdpulse.arrays import Floats, Ints
from herdpulse.methods._arguments import require_positive
from herdpulse.methods.segmentation._evidence import has_slope, variances
from herdpulse.methods.segmentation._samples import Samples, roughness
from herdpulse.methods.segmentation.criteria import Criterion, Points
from herdpulse.methods.segmentation.derivative import Estimate, chosen_window, estimate
from herdpulse.methods.segmentation.segments import Segment, describe, fitted_segments

_BAND = 2.0
"""The default threshold, in standard errors of the derivative."""

_PLAIN_SLOPE = 0.001
_EDGE_TRIALS = 100
_NOISE_SAMPLES = 61
_LEAST_NOISE = 1e-9


@dataclass(slots=True)
class _Run:
    """Samples over which the trend rises (1), falls (−1) or stays within the threshold (0)."""

    start: int
    end: int
    direction: int


def extrema_segments(
    series: ArrayLike, *, window: int | None = None, degree: int = 1, threshold: float | None = None
) -> list[Segment]:
    """Cut where the trend's derivative crosses zero, and around each plateau.

    Args:
        series: One series.
        window: As for `algebraic_trend`.
        degree: As for `algebraic_trend`.
        threshold: In the series' unit per row. Where the derivative stays within it for half a
            window there is a plateau. By default it follows the noise nearby.
    """
    samples = Samples.of(series)
    require_positive("threshold", threshold)
    window = chosen_window(samples, window, degree)
    found = estimate(samples, window, degree)
    if np.isnan(found.derivative).all() or len(samples) <= 3:
        return fitted_segments(samples, np.array([0, len(samples)]))
    points = Points.of(samples, Criterion.LINEAR, _LEAST_NOISE)
    if threshold is None:
        direction = _with_gentle_slopes(_beyond_noise(samples, found, window), points)
    else:
        steep = np.abs(found.derivative) > threshold / samples.scale
        direction = np.where(steep, np.sign(found.derivative), 0)
    reach = max(round(window / 2 / float(np.median(np.diff(samples.row)))), 2)
    derivative = np.nan_to_num(found.derivative)
    runs = _without_pauses(_runs(direction), derivative, reach)
    _widen_plateaus(runs, points, reach)
    cuts = np.array([0, *(run.end for run in runs)])
    ways = np.array([run.direction for run in runs], np.float64)
    # Noise can tilt a short run's own line against the trend, whose slope then stands in.
    own = points.between(cuts).slope
    of_trend = np.add.reduceat(np.abs(derivative), cuts[:-1]) / np.diff(cuts) * ways
    return describe(samples, cuts, ways, np.where(own * ways > 0, own, of_trend))


def _beyond_noise(samples: Samples, found: Estimate, window: int) -> Floats:
    """The direction at each sample. A run out of the band counts if chance could not reach it."""
    rough = roughness(samples.standard)
    nearby = median_filter(rough, min(max(2 * window, _NOISE_SAMPLES), len(rough)), mode="reflect")
    noise = np.maximum(nearby, max(float(np.median(rough)), _LEAST_NOISE, 8 * samples.grain))
    errors = np.nan_to_num(found.derivative / (noise * np.sqrt(found.derivative_gain)))
    direction: Floats = np.sign(errors) * (np.abs(errors) > _BAND)
    chance = 1.5 + math.sqrt(2 * math.log(1 + len(samples) / window))
    for run in _runs(direction):
        if np.abs(errors[run.start : run.end]).max() < chance:
            direction[run.start : run.end] = 0
    return direction


def _with_gentle_slopes(direction: Floats, points: Points) -> Floats:
    """A slope too gentle to show in one window is no plateau, if it is plain over a whole run."""
    cuts = np.array([0, *(run.end for run in _runs(direction))])
    lines, own = points.between(cuts), direction[cuts[:-1]]
    plain = has_slope(lines, *variances(points, lines), level=_PLAIN_SLOPE) & (lines.size > 2)
    around = np.pad(own, 1)
    holds_extremum = around[:-2] * around[2:] < 0
    own = np.where((own == 0) & plain & ~holds_extremum, np.sign(lines.slope), own)
    directions: Floats = own.repeat(np.diff(cuts))
    return directions


def _runs(direction: Floats) -> list[_Run]:
    cuts = [0, *(np.flatnonzero(np.diff(direction)) + 1).tolist(), len(direction)]
    return [_Run(start, end, int(direction[start])) for start, end in pairwise(cuts)]


def _without_pauses(runs: list[_Run], derivative: Floats, reach: int) -> list[_Run]:
    """Share out each level run that is too short for a plateau, at the extremum if it holds one."""
    if len(runs) == 1:
        return runs
    direction = np.repeat([float(run.direction) for run in runs], [r.end - r.start for r in runs])
    for before, run, after in zip([runs[1], *runs], runs, [*runs[1:], runs[-2]], strict=False):
        # At either end the window is cut short, so any run there needs `reach` more to count.
        at_edge = run is runs[0] or run is runs[-1]
        least = reach * (int(at_edge) + int(not run.direction))
        if run.end - run.start < least:
            climb = np.cumsum([0, *derivative[run.start : run.end]]) * before.direction
            turn = run.start + int(climb.argmax())
            direction[run.start : turn] = before.direction
            direction[turn : run.end] = after.direction
    return _runs(direction)


def _widen_plateaus(runs: list[_Run], points: Points, reach: int) -> None:
    """The window feels a slope from `reach` away, so give each plateau back what it lost."""
    spans = [(run.start, run.end) for run in runs]
    for index, (before, after) in enumerate(pairwise(runs)):
        (first, cut), (_, last) = spans[index : index + 2]
        if not before.direction:
            rows = np.arange(max(first, cut - 2 * reach), min(last, cut + 3 * reach))
            cut = max(cut, _last_level(points, rows) + 1)
        elif not after.direction:
            rows = np.arange(max(first, cut - 3 * reach), min(last, cut + 2 * reach))
            cut = min(cut, _last_level(points, rows[::-1]))
        before.end = after.start = min(max(cut, before.start + 1), after.end - 1)


def _last_level(points: Points, rows: Ints) -> int:
    """Of `rows`, which begin on a plateau, the last before a jump, a ramp or a bend leads away."""
    time = np.abs(points.x[rows] - points.x[rows[0]])
    trials = np.unique(np.linspace(0, 0.7 * (len(rows) - 1), _EDGE_TRIALS).astype(int))
    since = np.maximum(time - time[trials, None], 0)
    shapes = np.array([np.sign(since), since, np.square(since)])
    shapes -= shapes.mean(axis=-1, keepdims=True)
    explained = np.square(shapes @ points.y[rows]) / np.square(shapes).sum(axis=-1)
    return int(rows[trials[explained.max(axis=0).argmax()]])
