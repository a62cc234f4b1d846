"""Numbering the distinct ids in a long column."""

import numpy as np

from herdpulse.arrays import Ints

_MAX_TABLE_PER_ROW = 100


def distinct(ids: Ints) -> tuple[Ints, Ints]:
    """The distinct ids, ascending, and each row's index among them.

    It is `np.unique`, but by a table instead of a sort wherever the ids lie close enough together.
    """
    if not len(ids):
        return np.unique(ids, return_inverse=True)
    least = ids.min()
    width = ids.max() - least + 1
    if width > _MAX_TABLE_PER_ROW * len(ids):
        return np.unique(ids, return_inverse=True)
    place = ids - least
    is_used = np.zeros(width, np.bool_)
    is_used[place] = True
    used = np.flatnonzero(is_used)
    if len(used) == len(is_used):
        return used + least, place
    index = np.empty(len(is_used), np.int64)
    index[used] = np.arange(len(used))
    return used + least, index[place]
