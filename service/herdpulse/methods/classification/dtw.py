"""Dynamic time warping (Wagner 2020, algorithm 1), on the C kernel of dtaidistance."""

import numpy as np
from dtaidistance import dtw
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats
from herdpulse.methods._arguments import require_whole
from herdpulse.methods.classification._tables import as_rows


def dtw_distances(
    series: ArrayLike, examples: ArrayLike, *, max_shift: int | None = None
) -> Floats:
    """Series × examples: the root of the least sum of squared gaps along a warping path.

    The series may be longer or shorter than the examples.

    Args:
        series: What to compare.
        examples: What to compare it with.
        max_shift: How many samples apart two matched samples may lie, beyond the difference in
            length. 0 gives the Euclidean distance, and None sets no bound.
    """
    rows, columns = as_rows("series", series), as_rows("examples", examples)
    band = None
    if max_shift is not None:
        require_whole("max_shift", max_shift, least=0)
        band = min(max_shift, max(rows.shape[1], columns.shape[1])) + 1
    block = (0, len(rows)), (len(rows), len(rows) + len(columns))
    flat = dtw.distance_matrix(
        [*rows, *columns], block=block, compact=True, window=band, use_c=True
    )
    return np.reshape(flat, (len(rows), len(columns)))
