"""Correspondence analysis, from which the zones' weights come (Wagner 2020, chapter 1)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats
from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_numbers


class Correspondence(NamedTuple):
    """A table's rows and columns as points, on axes in order of falling inertia.

    Attributes:
        rows: Rows × axes, in principal coordinates. NaN for a row that sums to zero.
        columns: The same for the columns. On each axis the last that has a point is not negative.
        inertia: Of each axis. The sum is the table's chi-squared over its total.
    """

    rows: Floats
    columns: Floats
    inertia: Floats


def correspondence_analysis(table: ArrayLike) -> Correspondence:
    """Place the rows and columns of a table of counts so that like profiles lie together.

    Empty rows and columns take no part. There is one axis fewer than the rest has rows or columns,
    whichever are fewer.
    """
    counts = as_numbers("table", table)
    if counts.ndim != 2 or not (counts >= 0).all():
        raise InputError("table must have rows and columns, and no negative or missing count")
    has_row, has_column = counts.any(axis=1), counts.any(axis=0)
    axes = min(int(has_row.sum()), int(has_column.sum())) - 1
    if axes < 1:
        raise InputError("table needs counts in at least two rows and two columns")

    share = counts[np.ix_(has_row, has_column)] / counts.max()
    share /= share.sum()
    row_mass, column_mass = share.sum(axis=1, keepdims=True), share.sum(axis=0, keepdims=True)
    expected = row_mass * column_mass
    left, singular, right = np.linalg.svd(
        (share - expected) / np.sqrt(expected), full_matrices=False
    )
    # The decomposition leaves each axis's direction open.
    stretch = singular[:axes] * np.where(right[:axes, -1] < 0, -1, 1)

    rows, columns = (np.full((length, axes), np.nan) for length in counts.shape)
    rows[has_row] = left[:, :axes] * stretch / np.sqrt(row_mass)
    columns[has_column] = right[:axes].T * stretch / np.sqrt(column_mass.T)
    return Correspondence(rows, columns, singular[:axes] ** 2)
