"""What every method returns: segments that tile the series, each with its line."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.methods.segmentation._evidence import has_slope, variances
from herdpulse.methods.segmentation._moments import Moments
from herdpulse.methods.segmentation._samples import Samples
from herdpulse.methods.segmentation.criteria import Criterion, Points


class Shape(StrEnum):
    """Which way a segment goes. A flat one is a plateau."""

    RISING = "rising"
    FALLING = "falling"
    FLAT = "flat"


class Turn(StrEnum):
    """An extremum of the trend."""

    PEAK = "peak"
    TROUGH = "trough"


@dataclass(frozen=True, slots=True)
class Segment:
    """The rows `start <= row < end` of a series.

    Attributes:
        turn: The extremum with which it begins, or which it is, if it is a plateau.
        first: Its line at its first known row.
        last: Its line at its last known row.
        slope: Its line's change per row.
        mean: Of its values.
        sd: Of its values about its line; NaN with fewer than three.
        known: How many of its rows have a value: at least one.
    """

    start: int
    end: int
    shape: Shape
    turn: Turn | None
    first: float
    last: float
    slope: float
    mean: float
    sd: float
    known: int


_SHAPES = {1: Shape.RISING, -1: Shape.FALLING, 0: Shape.FLAT}
_TURNS = {1: Turn.PEAK, -1: Turn.TROUGH}


def fitted_segments(samples: Samples, cuts: Ints) -> list[Segment]:
    """The segments between `cuts`, with least-squares lines. One with no clear slope is flat."""
    points = Points.of(samples, Criterion.LINEAR, resolution=1e-9)
    cuts = np.append(cuts[:-1], len(samples))  # Cuts among steps end one short of the samples.
    lines = points.between(cuts)
    sloped = has_slope(lines, *variances(points, lines))
    return describe(samples, cuts, np.sign(lines.slope) * sloped, lines.slope)


def describe(samples: Samples, cuts: Ints, direction: Floats, slope: Floats) -> list[Segment]:
    """The segments between `cuts`, each with a line of that standardised `slope` through its mean.

    `direction` is 1 for a rising segment, −1 for a falling one and 0 for a flat one.
    """
    lines = Moments.between(samples.row.astype(np.float64), samples.standard, cuts)
    first, last = (
        lines.y + slope * (samples.row[at] - lines.x) for at in (cuts[:-1], cuts[1:] - 1)
    )
    misfit = lines.misfit + np.square(slope - lines.slope) * lines.xx
    freedom = np.where(lines.size > 2, lines.size - 1 - (slope != 0), np.nan)
    rows, ways = samples.rows_of(cuts).tolist(), [0, *direction.astype(int).tolist(), 0]
    return [
        Segment(
            start=rows[index],
            end=rows[index + 1],
            shape=_SHAPES[ways[index + 1]],
            turn=_turn(*ways[index : index + 3]),
            first=samples.restored(first[index]),
            last=samples.restored(last[index]),
            slope=samples.restored(slope[index], shift=False),
            mean=samples.restored(lines.y[index]),
            sd=samples.restored(np.sqrt(misfit[index] / freedom[index]), shift=False),
            known=int(lines.size[index]),
        )
        for index in range(len(slope))
    ]


def _turn(before: int, own: int, after: int) -> Turn | None:
    return _TURNS.get(before) if (own or after) == -before else None
