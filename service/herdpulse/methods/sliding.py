"""Weighted sums over a sliding window."""

import scipy  # Loads a submodule when it is first used, which most commands never do.

from herdpulse.arrays import Floats


def sliding_sum(series: Floats, weights: Floats) -> Floats:
    """`weights @ window` for each whole window along the last axis, oldest first.

    Each sum is made from its own window alone, so unlike a running total it comes out the same,
    to the last bit, wherever the series was cut. A window that holds a NaN gives NaN.
    """
    windows = max(series.shape[-1] - len(weights) + 1, 0)
    sums: Floats = scipy.ndimage.correlate1d(
        series, weights, mode="constant", origin=-(len(weights) // 2)
    )
    return sums[..., :windows]
