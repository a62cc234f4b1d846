"""The sums from which a stretch's line follows, kept centred so that they stay exact."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from herdpulse.arrays import Floats, Ints


@dataclass(frozen=True, slots=True)
class Moments:
    """For each of some stretches of points: their number, means, and centred sums of products."""

    size: Floats
    x: Floats
    y: Floats
    xx: Floats
    xy: Floats
    yy: Floats

    @classmethod
    def between(cls, x: Floats, y: Floats, cuts: Ints) -> Self:
        """Of the stretches from each cut up to the next."""
        x, y = x[cuts[0] : cuts[-1]], y[cuts[0] : cuts[-1]]
        starts, size = cuts[:-1] - cuts[0], cuts[1:] - cuts[:-1]
        mean_x, mean_y = np.add.reduceat(x, starts) / size, np.add.reduceat(y, starts) / size
        dx, dy = x - mean_x.repeat(size), y - mean_y.repeat(size)
        xx, xy, yy = np.add.reduceat([dx * dx, dx * dy, dy * dy], starts, axis=1)
        return cls(size.astype(np.float64), mean_x, mean_y, xx, xy, yy)

    @classmethod
    def running(cls, x: Floats, y: Floats) -> Self:
        """Of the first point, the first two, and so on."""
        size = np.arange(1.0, len(x) + 1)
        dx, dy = x - x[0], y - y[0]
        sum_x, sum_y, xx, xy, yy = np.cumsum([dx, dy, dx * dx, dx * dy, dy * dy], axis=1)
        mean_x, mean_y = sum_x / size, sum_y / size
        centred = xx - sum_x * mean_x, xy - sum_x * mean_y, yy - sum_y * mean_y
        return cls(size, x[0] + mean_x, y[0] + mean_y, *centred)

    def __getitem__(self, which: Any) -> Self:
        parts = (self.size, self.x, self.y, self.xx, self.xy, self.yy)
        return type(self)(*(part[which] for part in parts))

    def __add__(self, other: Self) -> Self:
        """Of each stretch joined with its counterpart."""
        size = self.size + other.size
        dx, dy, share = other.x - self.x, other.y - self.y, other.size / size
        weight = self.size * share
        return type(self)(
            size,
            self.x + dx * share,
            self.y + dy * share,
            self.xx + other.xx + dx * dx * weight,
            self.xy + other.xy + dx * dy * weight,
            self.yy + other.yy + dy * dy * weight,
        )

    @property
    def slope(self) -> Floats:
        """Of the least-squares line; 0 for a single point."""
        return self.xy / np.maximum(self.xx, np.finfo(np.float64).tiny)

    @property
    def misfit(self) -> Floats:
        """The sum of the squared residuals about that line."""
        return np.maximum(self.yy - self.xy * self.slope, 0)
