"""What makes a stretch one local trend: Puchkov and Belyavsky's (2018) three criteria."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.errors import InputError
from herdpulse.methods.segmentation._moments import Moments
from herdpulse.methods.segmentation._samples import EPSILON, Samples


class Criterion(StrEnum):
    """How a stretch's error is measured.

    `linear`: the root mean square about its line, in the series' unit (equation 1).
    `logarithmic`: the deviation of its relative steps, for a positive series (equation 2).
    `principal-components`: of the points (value, next step), the share of their variance that
    lies off their main axis, from 0 to 0.5 (equation 3).
    """

    LINEAR = "linear"
    LOGARITHMIC = "logarithmic"
    PRINCIPAL_COMPONENTS = "principal-components"


@dataclass(frozen=True, slots=True)
class Points:
    """A series as a criterion sees it: a point for each sample, or for each step to the next.

    Attributes:
        unit: What 1 in `y` is worth in the criterion's own unit.
        floor: A variance too small to matter, which keeps exact fits comparable.
        rounding: The variance that the series' own precision adds, as in whole numbers.
    """

    criterion: Criterion
    x: Floats
    y: Floats
    unit: float
    floor: float
    rounding: float

    def __len__(self) -> int:
        return len(self.y)

    @classmethod
    def of(cls, samples: Samples, criterion: Criterion, resolution: float) -> Self:
        """The points. Detail below the share `resolution` of their spread counts for little."""
        x, y = samples.row.astype(np.float64), samples.standard
        unit, grain = samples.scale, samples.grain
        if criterion is Criterion.LOGARITHMIC:
            x, y, unit, grain = x[:-1], relative_steps(samples), 1.0, EPSILON
        elif criterion is Criterion.PRINCIPAL_COMPONENTS:
            x, y = y[:-1], np.diff(y) / np.diff(x)
        floor = resolution**2 * float(y @ y) / max(len(y), 1) + (8 * grain) ** 2
        spacing = np.diff(np.unique(y))
        rounding = float(spacing.min()) ** 2 / 12 if len(spacing) else 0.0
        return cls(criterion, x, y, unit, floor, rounding)

    @property
    def parameters(self) -> int:
        """How many a stretch's model has, and so how many points it fits exactly."""
        return 1 if self.criterion is Criterion.LOGARITHMIC else 2

    def between(self, cuts: Ints) -> Moments:
        """The stretches from each cut up to the next."""
        return Moments.between(self.x, self.y, cuts)

    def growing(self, start: int, end: int) -> Moments:
        """The stretches from `start`, of one point and more, up to `end`."""
        return Moments.running(self.x[start:end], self.y[start:end])

    def halves(self, start: int, end: int, shortest: int) -> tuple[Moments, Moments]:
        """The two sides of each cut from `start + shortest` to `end − shortest`."""
        before = self.growing(start, end - shortest)
        rest = slice(start + shortest, end)
        after = Moments.running(self.x[rest][::-1], self.y[rest][::-1])
        return before[shortest - 1 :], after[shortest - 1 :][::-1]

    def misfit(self, stretches: Moments) -> Floats:
        """The sum of squares that each stretch's model leaves."""
        if self.criterion is Criterion.LINEAR:
            return stretches.misfit
        if self.criterion is Criterion.LOGARITHMIC:
            return np.maximum(stretches.yy, 0)
        spread = np.hypot(stretches.xx - stretches.yy, 2 * stretches.xy)
        return np.maximum(stretches.xx + stretches.yy - spread, 0) / 2  # The smaller eigenvalue.

    def error(self, stretches: Moments) -> Floats:
        """Each stretch's error, as `Criterion` defines it."""
        if self.criterion is Criterion.PRINCIPAL_COMPONENTS:
            return self.misfit(stretches) / np.maximum(stretches.xx + stretches.yy, self.floor)
        return np.sqrt(self.misfit(stretches) / stretches.size) * self.unit


def relative_steps(samples: Samples) -> Floats:
    """`Δx / x` from each sample to the next; across a gap, the steady rate that bridges it."""
    if (unfit := samples.given <= 0).any():
        raise InputError(
            "the logarithmic model needs a positive series, "
            f"and this one holds {samples.given[unfit][0]:g}"
        )
    return np.expm1(np.diff(np.log(samples.given)) / np.diff(samples.row))
