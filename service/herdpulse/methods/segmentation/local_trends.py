"""Sliding-window, top-down and bottom-up segmentation (Puchkov and Belyavsky 2018).

Each takes a `criterion` and stops by one of these rules:

- `tolerance`, the paper's ε: no segment's error, as the criterion defines it, is above it.
- `count`, as in the paper's experiments: so many segments, or as many as the series allows.
- Neither: a cut stays only where its two sides differ by more than their noise explains, and is
  moved to where they differ most.
"""

import heapq
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Ints
from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_choice, require_positive, require_whole
from herdpulse.methods.segmentation._cutter import Cutter
from herdpulse.methods.segmentation._samples import Samples
from herdpulse.methods.segmentation.criteria import Criterion, Points
from herdpulse.methods.segmentation.segments import Segment, fitted_segments

RESOLUTION = 0.01
"""Without it, a smooth curve that has no noise would be cut at every third point."""

_FIRST_WINDOW = 16


def sliding_window_segments(
    series: ArrayLike,
    *,
    criterion: Criterion | str = Criterion.LINEAR,
    tolerance: float | None = None,
) -> list[Segment]:
    """Grow each segment from the end of the last for as long as it holds."""
    samples, points = _prepare(series, criterion, tolerance)
    if len(points) <= points.parameters:
        return _whole(samples)
    if tolerance is not None:
        return fitted_segments(samples, grow_within(points, tolerance))
    cutter, cuts, width = Cutter(points), [0], _FIRST_WINDOW
    while True:
        end = min(cuts[-1] + width, len(points))
        at, evidence = cutter.best_split(cuts[-1], end)
        if evidence > cutter.limit:
            cuts.append(at)
            width = _FIRST_WINDOW
        elif end < len(points):
            width += width // 2
        else:
            return fitted_segments(samples, cutter.settle(np.array([*cuts, end])))


def top_down_segments(
    series: ArrayLike,
    *,
    criterion: Criterion | str = Criterion.LINEAR,
    tolerance: float | None = None,
    count: int | None = None,
) -> list[Segment]:
    """Split the series where that helps most, then its parts, and so on."""
    samples, points = _prepare(series, criterion, tolerance, count)
    if len(points) <= points.parameters:
        return _whole(samples)
    if tolerance is not None or count is not None:
        return fitted_segments(samples, _split_worst(points, tolerance, count or len(points)))
    cutter = Cutter(points)
    return fitted_segments(samples, cutter.settle(cutter.split(np.array([0, len(points)]))))


def bottom_up_segments(
    series: ArrayLike,
    *,
    criterion: Criterion | str = Criterion.LINEAR,
    tolerance: float | None = None,
    count: int | None = None,
) -> list[Segment]:
    """Begin with the shortest segments, and keep joining the neighbours that fit best."""
    samples, points = _prepare(series, criterion, tolerance, count)
    if len(points) <= points.parameters:
        return _whole(samples)
    if tolerance is not None or count is not None:
        return fitted_segments(samples, _join_best(points, tolerance or np.inf, count or 1))
    cutter = Cutter(points)
    # Merging stops short, as a cut that is weak where it stands may be strong once it has moved.
    cuts = cutter.merge(cutter.spaced(np.arange(len(points))), share=0.5)
    return fitted_segments(samples, cutter.settle(cuts))


def grow_within(points: Points, tolerance: float) -> Ints:
    """The paper's online algorithm: cut before each point that takes the error over `tolerance`."""
    cuts, width = [0], _FIRST_WINDOW
    while True:
        end = min(cuts[-1] + width, len(points))
        over = points.error(points.growing(cuts[-1], end))[points.parameters :] > tolerance
        if over.any():
            cuts.append(cuts[-1] + points.parameters + int(over.argmax()))
            width = _FIRST_WINDOW
        elif end < len(points):
            width *= 2
        else:
            return np.array([*cuts, end])


def _prepare(
    series: ArrayLike, criterion: Criterion | str, tolerance: float | None, count: int | None = None
) -> tuple[Samples, Points]:
    samples = Samples.of(series)
    require_positive("tolerance", tolerance)
    if count is not None:
        require_whole("count", count, least=1)
        if tolerance is not None:
            raise InputError("give a tolerance or a count, not both")
    return samples, Points.of(samples, as_choice("criterion", criterion, Criterion), RESOLUTION)


def _whole(samples: Samples) -> list[Segment]:
    return fitted_segments(samples, np.array([0, len(samples)]))


def _split_worst(points: Points, tolerance: float | None, count: int) -> Ints:
    cuts = [0, len(points)]
    waiting: list[tuple[float, int, int, int]] = []

    def offer(start: int, end: int) -> None:
        whole = points.between(np.array([start, end]))
        if end - start <= points.parameters or (tolerance and points.error(whole) <= tolerance):
            return
        shortest = min(points.parameters, (end - start) // 2)
        before, after = points.halves(start, end, shortest)
        change = points.misfit(before) + points.misfit(after) - points.misfit(whole)
        best = int(change.argmin())
        heapq.heappush(waiting, (float(change[best]), start, start + shortest + best, end))

    offer(0, len(points))
    while waiting and len(cuts) <= count:
        _, start, at, end = heapq.heappop(waiting)
        cuts.append(at)
        offer(start, at)
        offer(at, end)
    return np.sort(cuts)


def _join_best(points: Points, tolerance: float, count: int) -> Ints:
    cuts = [*range(0, len(points), points.parameters), len(points)]
    finest = points.between(np.array(cuts))
    stretch = {start: finest[index] for index, start in enumerate(cuts[:-1])}
    end_of = dict(pairwise(cuts))
    start_of = {end: start for start, end in end_of.items()}
    waiting: list[tuple[float, int, int, int]] = []

    def offer(at: int) -> None:
        if at in start_of and at in end_of:
            before, after = stretch[start_of[at]], stretch[at]
            if points.error(both := before + after) <= tolerance:
                cost = points.misfit(both) - points.misfit(before) - points.misfit(after)
                heapq.heappush(waiting, (float(cost), start_of[at], at, end_of[at]))

    for at in cuts:
        offer(at)
    while waiting and len(end_of) > count:
        _, start, at, end = heapq.heappop(waiting)
        if end_of.get(start) == at and end_of.get(at) == end:  # Else one side has since grown.
            stretch[start] += stretch.pop(at)
            del end_of[at], start_of[at]
            end_of[start], start_of[end] = end, start
            offer(start)
            offer(end)
    return np.array([*end_of, len(points)])
