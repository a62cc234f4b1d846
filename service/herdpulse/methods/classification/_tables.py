"""Checks on the tables of series and of memberships that the classifiers take."""

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats
from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_numbers, as_series

_LARGEST = 1e150
"""Beyond this, a sum of squares overflows."""


def as_rows(name: str, values: ArrayLike) -> Floats:
    """A copy of one series, or of a table of them, as rows whose gaps are bridged.

    A gap at either end takes the nearest value.
    """
    rows = np.array(as_series(name, values), ndmin=2, order="C")
    if rows.ndim > 2 or not rows.size:
        raise InputError(f"{name} must be a series or a table of series, not of shape {rows.shape}")
    if (np.abs(rows) > _LARGEST).any():
        raise InputError(f"{name} holds a value beyond {_LARGEST:g}: rescale it")
    missing = np.isnan(rows)
    for row in np.flatnonzero(missing.any(axis=1)):
        known = np.flatnonzero(~missing[row])
        if not len(known):
            raise InputError(f"row {row} of {name} has no values")
        rows[row] = np.interp(np.arange(rows.shape[1]), known, rows[row, known])
    return rows


def as_memberships(values: ArrayLike) -> Floats:
    """Examples × classes, each row scaled to sum to 1 (equations 2.15 and 4.13)."""
    memberships = as_numbers("memberships", values)
    if memberships.ndim != 2 or not memberships.size:
        raise InputError(
            "memberships must have a row for each example and a column for each class; "
            "for class numbers, pass numpy.eye(classes)[labels]"
        )
    if not ((memberships >= 0) & (memberships <= 1)).all():
        raise InputError("memberships must lie between 0 and 1")
    if not memberships.any(axis=1).all():
        raise InputError("memberships must give each example to at least one class")
    scaled: Floats = memberships / memberships.sum(axis=1, keepdims=True)
    return scaled
