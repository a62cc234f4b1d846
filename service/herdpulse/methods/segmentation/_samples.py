"""A series made ready for cutting: without its gaps, its offset and its unit."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats, Ints
from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_series

EPSILON = float(np.finfo(np.float64).eps)

_SD_PER_BEND = 1.4826 / np.sqrt(6)
"""From the median size of a second difference to the deviation of Gaussian noise."""


@dataclass(frozen=True, slots=True)
class Samples:
    """The known values of one series.

    Attributes:
        length: Of the whole series, gaps included.
        row: Where each value stands in it.
        given: The values as they came.
        standard: `(given − offset) / scale`, with deviation 1; all 0 for a constant series.
        grain: A difference in `standard` that the rounding of floats could have made.
    """

    length: int
    row: Ints
    given: Floats
    standard: Floats
    offset: float
    scale: float
    grain: float

    def __len__(self) -> int:
        return len(self.row)

    @classmethod
    def of(cls, series: ArrayLike) -> Self:
        """Raises `InputError` unless `series` has one dimension and holds a number."""
        values = as_series("series", series)
        if values.ndim != 1:
            raise InputError(f"series must have one dimension, not the shape {values.shape}")
        row = np.flatnonzero(~np.isnan(values))
        if not len(row):
            raise InputError("series holds no number")
        given = values[row]
        # Dividing by the largest comes first, so that no square overflows or vanishes.
        peak = float(np.abs(given).max()) or 1.0
        shrunk = given / peak
        mean, sd = float(shrunk.mean()), float(shrunk.std())
        if sd <= 4 * EPSILON:
            return cls(len(values), row, given, np.zeros(len(row)), float(given[0]), peak, EPSILON)
        standard = (shrunk - mean) / sd
        return cls(len(values), row, given, standard, mean * peak, sd * peak, EPSILON / sd)

    def restored(self, standard: float, *, shift: bool = True) -> float:
        """A value, or without `shift` a spread, in the series' unit. Mere rounding gives 0."""
        value = float(standard) * self.scale + self.offset * shift
        return 0.0 if abs(value) < 4 * EPSILON * self.scale else value

    def rows_of(self, cuts: Ints) -> Ints:
        """Cuts among the samples as rows of the series. A gap goes with the segment before it."""
        return np.concatenate([[0], self.row[cuts[1:-1]], [self.length]])


def roughness(values: Floats) -> Floats:
    """A figure for each value whose median is the noise's deviation, whatever the trend."""
    if len(values) < 3:
        return np.zeros(len(values))
    return np.pad(np.abs(np.diff(values, 2)) * _SD_PER_BEND, 1, mode="edge")
