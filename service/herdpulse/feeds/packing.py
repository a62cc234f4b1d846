"""Lists of parsed values as arrays. `itemgetter` and `struct` are twice as quick as numpy."""

import struct
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from itertools import count
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np

from herdpulse.arrays import Floats, Ints

Numbering: TypeAlias = defaultdict[Any, int]
"""Gives each new key the next number."""


def new_numbering() -> Numbering:
    """One that has met no key."""
    return defaultdict(count().__next__)


def numbers(numbering: Numbering, keys: Sequence[Any]) -> Ints:
    """The number of each key."""
    found = itemgetter(*keys)(numbering) if len(keys) > 1 else map(numbering.__getitem__, keys)
    return np.frombuffer(struct.Struct(f"{len(keys)}q").pack(*found), np.int64)


def floats(values: Sequence[float | datetime | None]) -> Floats:
    """Numbers as they are, moments as Unix seconds, and None as NaN."""
    try:
        return np.frombuffer(struct.Struct(f"{len(values)}d").pack(*values))
    except struct.error:
        return np.array([v.timestamp() if isinstance(v, datetime) else v for v in values], float)


def repeated(value: float | datetime | None, times: int) -> Floats:
    """One value many times, in the memory of one. `np.broadcast_to` takes over twice as long."""
    return np.ndarray(times, np.float64, floats([value]), strides=0)
