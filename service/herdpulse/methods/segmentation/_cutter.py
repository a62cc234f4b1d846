"""Finding, moving and dropping cuts by the evidence for them.

Cuts are positions among the points, in order, from 0 to their number.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.methods.segmentation._evidence import cut_limit, deviance, evidence_of_cut
from herdpulse.methods.segmentation._moments import Moments
from herdpulse.methods.segmentation.criteria import Points

SHORTEST = 3
"""The fewest points that have both a line and a variance."""

_SWEEPS = 6
"""Cuts come to rest in two or three, but two of them could push each other for ever."""

_WANDERING = 3.0


class Split(NamedTuple):
    """The best place to cut a stretch."""

    at: int
    evidence: float


class Cutter:
    """Cuts one series into stretches of at least `shortest` points, remembering what it tried."""

    def __init__(self, points: Points, shortest: int = SHORTEST) -> None:
        self.points = points
        self.shortest = shortest
        self.limit = cut_limit(points)
        self.best_split = cache(self._best_split)

    def spaced(self, places: Ints) -> Ints:
        """Cuts at those of `places` that leave no stretch too short."""
        cuts, end = [0], len(self.points)
        for place in places.tolist():
            if cuts[-1] + self.shortest <= place <= end - self.shortest:
                cuts.append(place)
        return np.array([*cuts, end])

    def score(self, cuts: Ints) -> float:
        """The deviance, plus the limit for each stretch. Less is better."""
        return deviance(self.points, self.points.between(cuts)) + self.limit * (len(cuts) - 1)

    def split(self, cuts: Ints) -> Ints:
        """`cuts`, and more until no stretch holds one with enough evidence."""
        found, waiting = cuts.tolist(), list(pairwise(cuts.tolist()))
        while waiting:
            start, end = waiting.pop()
            at, evidence = self.best_split(start, end)
            if evidence <= self.limit:
                if not self._wanders(start, end):
                    continue
                at = (start + end) // 2
            found.append(at)
            waiting += [(start, at), (at, end)]
        return np.sort(found)

    def merge(
        self,
        cuts: Ints,
        share: float = 1.0,
        test: Callable[[Moments, Moments], Floats] | None = None,
    ) -> Ints:
        """Drop cuts, weakest first, until `test` gives each more than a `share` of the limit."""
        test = test or partial(evidence_of_cut, self.points)
        while len(cuts) > 2:
            stretches = self.points.between(cuts)
            # Rounded, so that evidence that rises steadily along a curve has many minima.
            evidence = np.round(test(stretches[:-1], stretches[1:]))
            around = np.concatenate([[np.inf], evidence, [np.inf]])
            weak = evidence <= np.minimum(np.minimum(around[:-2], around[2:]), share * self.limit)
            if not weak.any():
                break
            # Of a run of equally weak cuts every other one goes: each test saw only two stretches.
            index = np.arange(len(weak))
            place_in_run = index - np.maximum.accumulate(np.where(weak, -1, index))
            cuts = cuts[np.concatenate([[True], place_in_run % 2 == 0, [True]])]
        return cuts

    def settle(self, cuts: Ints) -> Ints:
        """Move each cut to the best place between its neighbours, and drop the needless ones."""
        for _ in range(_SWEEPS):
            earlier, cuts = cuts, self._sweep(cuts.tolist())
            if np.array_equal(cuts, earlier):
                break
        return cuts

    def _sweep(self, cuts: list[int]) -> Ints:
        kept = [0]
        for following in range(2, len(cuts)):
            start, end = kept[-1], cuts[following]
            at, evidence = self.best_split(start, end)
            if evidence <= self.limit:
                if self._wanders(start, end) and start + self.shortest <= cuts[following - 1]:
                    kept.append(cuts[following - 1])
                continue
            if following + 1 < len(cuts):
                # Two cuts on either side of one break hold each other in place: try one for both.
                beyond = cuts[following + 1]
                single = self.best_split(start, beyond).at
                one, two = np.array([start, single, beyond]), np.array([start, at, end, beyond])
                if self.score(one) <= self.score(two):
                    cuts[following] = single
                    continue
            kept.append(at)
        return np.array([*kept, cuts[-1]])

    def _best_split(self, start: int, end: int) -> Split:
        if end - start < 2 * self.shortest:
            return Split(start, 0.0)
        evidence = evidence_of_cut(self.points, *self.points.halves(start, end, self.shortest))
        best = int(evidence.argmax())
        return Split(start + self.shortest + best, float(evidence[best]))

    def _wanders(self, start: int, end: int) -> bool:
        """Whether a stretch strays well beyond its noise, as waves do that no one cut helps."""
        if end - start < 4 * self.shortest:
            return False
        noise = np.mean(np.square(np.diff(self.points.y[start:end], 2))) / 6
        misfit = self.points.misfit(self.points.between(np.array([start, end])))[0]
        return bool(misfit / (end - start) > _WANDERING * noise + self.points.floor)
