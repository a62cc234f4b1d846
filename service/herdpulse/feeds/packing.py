"""Lists of parsed values as arrays, several times as fast as numpy makes them."""

import struct
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from itertools import count
from operator import itemgetter
from typing import Any, TypeAlias

import msgspec
import numpy as np

from herdpulse.arrays import Floats, Ints

Numbering: TypeAlias = defaultdict[Any, int]
"""Gives each new key the next number."""

# MessagePack writes a float as a marker and a big-endian double, after the list's header.
_FLOAT = np.dtype(">f8")
_FLOAT_MARKER = b"\xcb"
_FLOAT_BYTES = 1 + _FLOAT.itemsize
_HEADER_BYTES = {0xDC: 3, 0xDD: 5}


def new_numbering() -> Numbering:
    """One that has met no key."""
    return defaultdict(count().__next__)


def numbers(numbering: Numbering, keys: Sequence[Any]) -> Ints:
    """The number of each key."""
    found = itemgetter(*keys)(numbering) if len(keys) > 1 else map(numbering.__getitem__, keys)
    return np.frombuffer(struct.pack(f"{len(keys)}q", *found), np.int64)


def floats(values: Sequence[float | datetime | None]) -> Floats:
    """Moments become Unix seconds, and None NaN. The result may be read-only and big-endian."""
    try:
        packed = msgspec.msgpack.encode(values)
    except OverflowError:  # A moment at the very end of the calendar.
        return _one_by_one(values)
    first = _HEADER_BYTES.get(packed[0], 1)
    if not values or packed[first::_FLOAT_BYTES] != _FLOAT_MARKER * len(values):
        return _one_by_one(values)
    return np.ndarray(len(values), _FLOAT, packed, first + 1, _FLOAT_BYTES)


def _one_by_one(values: Sequence[float | datetime | None]) -> Floats:
    return np.array([v.timestamp() if isinstance(v, datetime) else v for v in values], np.float64)
