"""Print how well and how fast the segmentation methods cut the papers' series.

Usage: python -m benchmarks.segmentation, with `ruptures` installed.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import ruptures
from scipy.optimize import linear_sum_assignment

from herdpulse.arrays import Floats, Ints
from herdpulse.methods.segmentation import (
    Method,
    Segment,
    Shape,
    extrema_segments,
    heteroskedastic_candidates,
    segment,
)
from tests.support.paper_series import BREAKS_S, piecewise_polynomial, regimes, sinusoid

SEEDS = range(1000, 1100)


def cuts_of(segments: list[Segment]) -> Ints:
    return np.array([0, *(each.end for each in segments)])


def misassigned(found: Ints, true: Ints) -> float:
    """The share of points left over when found and true segments are paired at best, one to one."""
    overlap = np.minimum.outer(found[1:], true[1:]) - np.maximum.outer(found[:-1], true[:-1])
    overlap = np.maximum(overlap, 0)
    return 1 - overlap[linear_sum_assignment(overlap, maximize=True)].sum() / true[-1]


def polynomial_example() -> None:
    print("| III-A | Four cuts within 2 s, both plateaus | Mean error |\n| --- | --- | --- |")
    shapes = [Shape.FALLING, Shape.RISING, Shape.FLAT, Shape.RISING, Shape.FLAT]
    for name, settings in (("Defaults", {}), ("The paper's", {"window": 40, "degree": 2})):
        found = [extrema_segments(piecewise_polynomial(seed), **settings) for seed in SEEDS]
        right = [each for each in found if [part.shape for part in each] == shapes]
        error_s = np.abs([cuts_of(each)[1:-1] / 10 - BREAKS_S for each in right])
        print(f"| {name} | {(error_s.max(axis=1) <= 2).sum()} | {error_s.mean():.2f} s |")


def sinusoid_example() -> None:
    print(
        "\n| III-B | Fast: all 24 extrema, no plateau | Worst error | Slow: 4 extrema on plateaus |"
    )
    print("| --- | --- | --- | --- |")
    paper = {"window": 200, "degree": 2, "threshold": 0.2 / 100}
    for name, settings in (("Defaults", {}), ("The paper's", paper)):
        errors_s, on_plateaus = [], 0
        for seed in SEEDS:
            fast = extrema_segments(sinusoid(seed, 5), **settings)
            if len(fast) == 25 and all(each.turn for each in fast[1:]):
                errors_s.append(np.abs(cuts_of(fast)[1:-1] / 100 - np.arange(1.25, 60, 2.5)).max())
            slow = extrema_segments(sinusoid(seed, 30), **settings)
            holding = np.searchsorted(cuts_of(slow), np.arange(750, 6000, 1500), "right") - 1
            on_plateaus += all(slow[index].shape is Shape.FLAT for index in holding)
        print(f"| {name} | {len(errors_s)} | {max(errors_s):.2f} s | {on_plateaus} |")


def own(series: Floats, method: Method) -> Ints:
    return cuts_of(segment(series, method))


def unrefined(series: Floats) -> Ints:
    return cuts_of(heteroskedastic_candidates(series, refine=False, most=1)[0].segments)


class LineAndVariance(ruptures.base.BaseCost):
    """Derquenne's model as a cost, which `ruptures` does not ship."""

    model, min_size = "line-and-variance", 5

    def fit(self, signal: Floats) -> "LineAndVariance":
        self.signal = signal
        y, t = signal.ravel(), np.arange(len(signal))
        self.sums = np.cumsum(np.pad([y, y * y, y * t], ((0, 0), (1, 0))), axis=1).T
        return self

    def error(self, start: int, end: int) -> float:
        size, (y, yy, ty) = end - start, self.sums[end] - self.sums[start]
        along = (ty - y * (start + end - 1) / 2) ** 2 / (size * (size**2 - 1) / 12)
        return size * np.log((yy - y * y / size - along) / (size - 2))


def pelt_linear(series: Floats) -> Ints:
    """PELT with the library's own regression cost, and BIC at the noise's mean variance."""
    columns = np.column_stack([series, np.arange(len(series)), np.ones(len(series))])
    penalty = 3 * np.log(len(series)) * np.mean(np.diff(series, 2) ** 2) / 6
    return np.array([0, *ruptures.Pelt("linear", min_size=5).fit_predict(columns, penalty)])


def pelt_same_model(series: Floats) -> Ints:
    search = ruptures.Pelt(custom_cost=LineAndVariance(), min_size=5, jump=1)
    return np.array([0, *search.fit_predict(series, 4 * np.log(len(series)))])


def regime_example(*, joined: bool) -> None:
    contenders: dict[str, Callable[[Floats], Ints]] = {
        **{f"`{method}`": partial(own, method=method) for method in Method},
        "`heteroskedastic`, cuts not refined": unrefined,
        "ruptures: PELT, `linear` cost": pelt_linear,
        "ruptures: PELT, Derquenne's model as cost": pelt_same_model,
    }
    print(f"\n| {'Joined' if joined else 'With jumps'} | Misassigned | Segments | CPU a series |")
    print("| --- | --- | --- | --- |")
    drawn = [regimes(seed, joined=joined) for seed in SEEDS]
    for name, cut in contenders.items():
        began = time.process_time()
        found = [cut(series) for series, _ in drawn]
        each_ms = (time.process_time() - began) / len(drawn) * 1000
        wrong = np.mean([misassigned(f, true) for f, (_, true) in zip(found, drawn, strict=True)])
        counts = [len(cuts) - 1 for cuts in found]
        print(
            f"| {name} | {wrong:.1%} | {np.mean(counts):.1f} ± {np.std(counts):.1f} "
            f"| {each_ms:.0f} ms |",
            flush=True,
        )


def speed() -> None:
    noise = np.random.default_rng(SEEDS[0]).normal(size=10_000)
    series = [regimes(SEEDS[0], (1000, 1000))[0], noise, noise.cumsum()]
    print("\n| CPU for 10,000 points (target 10 s) | Ten regimes | Noise | Random walk |")
    print("| --- | --- | --- | --- |")
    for method in Method:
        cells = []
        for each in series:
            began = time.process_time()
            segment(each, method)
            cells.append(f"{time.process_time() - began:.2f} s")
        print(f"| `{method}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    polynomial_example()
    sinusoid_example()
    speed()
    regime_example(joined=False)
    regime_example(joined=True)
