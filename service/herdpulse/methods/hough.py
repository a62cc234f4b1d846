"""The dynamic Hough transform: local trends and their forecast (Puchkov and Belyavsky 2018).

Each step of a series is a point `(u, v) = (x[n+1] − x[n], x[n])`, and a local trend is a line
`rho = u·cos(phi) + v·sin(phi)`. The line is drawn through the two latest points, then takes in
older ones for as long as they move it little. Read at the latest value, it gives the next step.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats, Ints
from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_series, require_whole

TOLERANCE = 2.0
ALPHA = 1.0
"""The paper gives no ε or α. These suit a noisy series; a smooth one is better with less."""

_SEED_SAMPLES = 3
"""Two points, which fix the first line, take three samples."""

_UPRIGHT = 1e-9
"""A line whose `cos(phi)` is smaller holds one value of `v`, and says nothing of `u`."""

_CHUNK_SAMPLES = 1 << 17
"""How much is worked on at once: bounds the memory, and stays in the processor's cache."""


class HoughTrends(NamedTuple):
    """The local trend that ends at each sample. All three have the shape of the series.

    Attributes:
        forecast: The value expected at the next sample; NaN where there is no trend.
        step: The forecast less the sample itself.
        length: How many samples the trend spans, this one included; 0 where there is none.
    """

    forecast: Floats
    step: Floats
    length: Ints


def hough_trends(
    series: ArrayLike, *, tolerance: float = TOLERANCE, alpha: float = ALPHA, lookback: int = 24
) -> HoughTrends:
    """The trend and one-step forecast at every sample along the last axis of `series`.

    Each result rests on that sample and the `lookback - 1` before it, which are standardised
    first, so neither the series' unit nor its future matters. A trend needs three samples in a
    row, and does not reach across a NaN.

    Args:
        series: One series, or many.
        tolerance: The paper's ε: a point that would move the line by more ends the trend.
        alpha: The paper's α, which damps the step: 1 halves that of a straight series. With 0
            a smooth series is forecast exactly, but noise can make the forecast leap far.
        lookback: The most samples that a trend may span.
    """
    values = as_series("series", series)
    require_whole("lookback", lookback, least=_SEED_SAMPLES)
    if not tolerance > 0:
        raise InputError(f"tolerance must be positive, not {tolerance!r}")
    if not 0 <= alpha < math.inf:
        raise InputError(f"alpha must be zero or positive, not {alpha!r}")
    if not values.size:
        return HoughTrends(values, values, values.astype(np.int64))
    before = np.full((*values.shape[:-1], lookback - 1), np.nan)
    windows = sliding_window_view(np.concatenate([before, values], axis=-1), lookback, axis=-1)
    step, length = latest_trends(windows, tolerance=tolerance, alpha=alpha)
    return HoughTrends(values + step, step, length)


def latest_trends(
    windows: Floats, *, tolerance: float = TOLERANCE, alpha: float = ALPHA
) -> tuple[Floats, Ints]:
    """The next step and the length of the trend that ends each window on the last axis."""
    shape = windows.shape[:-1]
    step, length = np.empty(shape), np.empty(shape, np.int64)
    chunk = max(_CHUNK_SAMPLES // windows.shape[-1], 1)
    for first in range(0, step.size, chunk):
        part = np.unravel_index(np.arange(first, min(first + chunk, step.size)), shape)
        step[part], length[part] = _trends(np.ascontiguousarray(windows[part]), tolerance, alpha)
    return step, length


def _trends(windows: Floats, tolerance: float, alpha: float) -> tuple[Floats, Ints]:
    x, scale = _standardise(windows)
    phi, rho, length = _grow_line(x, tolerance)
    cos = np.cos(phi)
    damping = np.where(np.abs(cos) < _UPRIGHT, np.inf, np.square(cos) + alpha)
    step = (rho - x[:, -1] * np.sin(phi)) * cos / damping
    return step * scale, length


def _standardise(windows: Floats) -> tuple[Floats, Floats]:
    """Each row with mean 0 and deviation 1, and its deviation: the test adds radians to `rho`."""
    known = np.maximum(np.count_nonzero(~np.isnan(windows), axis=1), 1)
    centred = windows - (np.nansum(windows, axis=1) / known)[:, None]
    scale = np.sqrt(np.nansum(np.square(centred), axis=1) / known)
    return centred / np.where(scale > 0, scale, 1)[:, None], scale


def _grow_line(x: Floats, tolerance: float) -> tuple[Floats, Floats, Ints]:
    """Each row's `phi`, `rho` and length, grown back from its end."""
    u, v = np.diff(x), x[:, :-1]
    # Equations 5 to 7. Their cases only choose between two names for the same line.
    phi = np.arctan2(u[:, -1] - u[:, -2], v[:, -2] - v[:, -1])
    rho = u[:, -2] * np.cos(phi) + v[:, -2] * np.sin(phi)
    growing = np.flatnonzero(~np.isnan(phi))
    length = np.zeros(len(x), np.int64)
    length[growing] = _SEED_SAMPLES
    for points in range(_SEED_SAMPLES, x.shape[1]):
        new_u, new_v = u[growing, -points], v[growing, -points]
        cos, sin = np.cos(phi[growing]), np.sin(phi[growing])
        # Equation 8, with the `- rho` that it omits: a point on the line must move nothing.
        a = new_u * cos + new_v * sin - rho[growing]
        b = new_v * cos - new_u * sin
        rho_change = a / (np.square(b) + 1)
        phi_change = -b * rho_change
        fits = np.hypot(phi_change, rho_change) <= tolerance  # equation 9
        growing = growing[fits]
        if not len(growing):
            break
        phi[growing] += phi_change[fits] / points  # equation 10
        rho[growing] += rho_change[fits] / points
        length[growing] += 1
    return phi, rho, length
