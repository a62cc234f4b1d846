"""Checks on what a caller hands to a method."""

from enum import StrEnum
from numbers import Integral
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats
from herdpulse.errors import InputError

Choice = TypeVar("Choice", bound=StrEnum)


def as_numbers(name: str, values: ArrayLike) -> Floats:
    """`values` as floats of any shape, each finite or NaN. Masked values become NaN."""
    try:
        given = np.asanyarray(values)
        if np.iscomplexobj(given):
            raise TypeError("they are complex")
        numbers: Floats = np.ma.filled(given.astype(np.float64, copy=False), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from error
    if np.isinf(numbers).any():
        raise InputError(f"{name} holds an infinite value; mark a missing one with NaN")
    return numbers


def as_series(name: str, values: ArrayLike) -> Floats:
    """`values` as one or more series that run along the last axis."""
    series = as_numbers(name, values)
    if series.ndim == 0:
        raise InputError(f"{name} must be a sequence, not a single number")
    return series


def as_labelled(distances: ArrayLike, name: str, labels: ArrayLike) -> tuple[Floats, Floats]:
    """Distances and their labels in [0, 1], flattened, without the pairs that hold a NaN."""
    distance, label = as_numbers("distances", distances), as_numbers(name, labels)
    if distance.shape != label.shape:
        raise InputError(f"distances has shape {distance.shape}, but {name} has {label.shape}")
    known = ~(np.isnan(distance) | np.isnan(label))
    distance, label = distance[known], label[known]
    if ((label < 0) | (label > 1)).any():
        raise InputError(f"{name} must lie between 0 and 1")
    if not (label > 0).any() or not (label < 1).any():
        raise InputError("training needs both normal and abnormal windows")
    return distance, label


def require_whole(name: str, value: object, *, least: int, most: int | None = None) -> None:
    """Raise unless `value` is a whole number within the bounds."""
    if isinstance(value, Integral) and least <= int(value) and (most is None or int(value) <= most):
        return
    bounds = f"at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {bounds}, not {value!r}")


def require_positive(name: str, value: float | None) -> None:
    """Raise unless `value` is None, or finite and above zero."""
    if value is not None and not 0 < value < np.inf:
        raise InputError(f"{name} must be a positive number, not {value!r}")


def as_choice(name: str, value: str, choices: type[Choice]) -> Choice:
    """The member of `choices` that `value` names."""
    try:
        return choices(value)
    except ValueError:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}") from None
