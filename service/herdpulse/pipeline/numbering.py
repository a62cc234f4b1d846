"""Numbering the distinct ids in a long column."""

import numpy as np

from herdpulse.arrays import Ints

_MAX_TABLE_PER_ROW = 100


def distinct(ids: Ints) -> tuple[Ints, Ints]:
    """The distinct ids, ascending, and each row's index among them.

    It is `np.unique`, but by a table instead of a sort wherever the ids lie close enough together.
    """
    if not len(ids) or np.ptp(ids) > _MAX_TABLE_PER_ROW * len(ids):
        return np.unique(ids, return_inverse=True)
    least = ids.min()
    place = ids - least
    is_used = np.zeros(place.max() + 1, np.bool_)
    is_used[place] = True
    used = np.flatnonzero(is_used)
    index = np.empty(len(is_used), np.int64)
    index[used] = np.arange(len(used))
    return used + least, index[place]
