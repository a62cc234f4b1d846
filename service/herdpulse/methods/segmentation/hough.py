"""Local trends by the Hough transform, classical and dynamic (Puchkov and Belyavsky 2018).

Each step of the standardised series is a point `(u, v) = (x[n+1] − x[n], x[n])`, and a trend is a
line `rho = u·cos(phi) + v·sin(phi)`: a straight run, or an exponential approach to a level.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats, Ints
from herdpulse.methods._arguments import require_positive, require_whole
from herdpulse.methods.segmentation._cutter import Cutter
from herdpulse.methods.segmentation._samples import Samples, roughness
from herdpulse.methods.segmentation.criteria import Criterion, Points
from herdpulse.methods.segmentation.local_trends import RESOLUTION
from herdpulse.methods.segmentation.segments import Segment, fitted_segments

_LEAST_TOLERANCE = 1e-6
_LEAST_VOTES = 3
"""Any two points lie on a line."""


class HoughLines(NamedTuple):
    """The lines that the classical transform finds, the strongest first.

    Attributes:
        phi: Each line's angle, in the plane of the standardised series.
        rho: Its distance from the origin, signed.
        votes: How many steps lie in its cell and on no stronger line.
        line: For each row, the line nearest to the step from it; −1 where there is none.
    """

    phi: Floats
    rho: Floats
    votes: Ints
    line: Ints


def hough_segments(series: ArrayLike, *, tolerance: float | None = None) -> list[Segment]:
    """Segments by the dynamic transform: each grows until a step would move its line too far.

    Args:
        series: One series.
        tolerance: The paper's ε, for the standardised series. By default it follows the noise,
            and the cuts are then tested and moved as those of `bottom_up_segments` are.
    """
    samples = Samples.of(series)
    require_positive("tolerance", tolerance)
    if tolerance is not None:
        return fitted_segments(samples, np.array([0, *_breaks(samples, tolerance), len(samples)]))
    noise = float(np.median(roughness(samples.standard)))
    breaks = _breaks(samples, max(noise, _LEAST_TOLERANCE, 8 * samples.grain))
    cutter = Cutter(Points.of(samples, Criterion.LINEAR, RESOLUTION))
    cuts = cutter.merge(cutter.spaced(np.array(breaks, np.int64)), share=0.5)
    return fitted_segments(samples, cutter.settle(cuts))


def hough_lines(series: ArrayLike, *, most: int = 5, cells: int = 180) -> HoughLines:
    """The classical transform: each step votes for the lines through it, whatever its time.

    Args:
        series: One series.
        most: How many lines to find at most.
        cells: How many the grid has, along `phi` and along `rho`.
    """
    samples = Samples.of(series)
    require_whole("most", most, least=1)
    require_whole("cells", cells, least=2, most=4096)
    u, v = _steps(samples)
    reach = float(np.hypot(u, v).max(initial=0)) or 1.0
    width = 2 * reach / (cells - 1)
    # With a signed rho, half a turn holds every line once.
    angles = np.arange(cells) * (math.pi / cells)

    def offsets(phi: float, steps: Ints) -> Floats:
        return u[steps] * math.cos(phi) + v[steps] * math.sin(phi)  # Equation 4.

    def cell(phi: float, steps: Ints) -> Ints:
        return np.rint((offsets(phi, steps) + reach) / width).astype(np.int64)

    lines: list[tuple[float, float, int]] = []
    every = free = np.arange(len(u))
    while len(lines) < most:
        grid = np.array([np.bincount(cell(phi, free), minlength=cells) for phi in angles])
        angle, best = divmod(int(grid.argmax()), cells)
        if grid[angle, best] < _LEAST_VOTES:
            break
        # A line's steps vote no more: they would raise a ridge of local maxima around it.
        phi, distance = angles[angle], np.abs(cell(angles[angle], free) - best)
        lines.append((phi, float(offsets(phi, free[distance == 0]).mean()), grid[angle, best]))
        free = free[distance > 1]
    nearest = np.full(samples.length, -1)
    if lines:
        distances = [np.abs(offsets(phi, every) - rho) for phi, rho, _ in lines]
        nearest[samples.row[:-1]] = np.argmin(distances, axis=0)
    phis, rhos, votes = np.reshape(lines, (-1, 3)).T
    return HoughLines(phis, rhos, votes.astype(np.int64), nearest)


def _steps(samples: Samples) -> tuple[Floats, Floats]:
    return np.diff(samples.standard) / np.diff(samples.row), samples.standard[:-1]


def _breaks(samples: Samples, tolerance: float) -> list[int]:
    """The samples at which a new trend begins."""
    us, vs = (axis.tolist() for axis in _steps(samples))
    breaks, start, phi, rho = [], 0, 0.0, 0.0
    for index, (u, v) in enumerate(zip(us, vs, strict=True)):
        size = index - start + 1
        if size == 2:  # Equations 5 to 7.
            phi = math.atan2(u - us[start], vs[start] - v)
            rho = u * math.cos(phi) + v * math.sin(phi)
        elif size > 2:
            cos, sin = math.cos(phi), math.sin(phi)
            # Equation 8, with the `- rho` that it omits.
            a, b = u * cos + v * sin - rho, v * cos - u * sin
            rho_change = a / (b * b + 1)
            phi_change = -b * rho_change
            if math.hypot(phi_change, rho_change) <= tolerance:  # Equations 9 and 10.
                phi, rho = phi + phi_change / size, rho + rho_change / size
            else:
                breaks.append(start := index)
    return breaks
