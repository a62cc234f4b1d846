"""Axes, and the lines, bands and boxes drawn between them.

Shapes are paths in a square of `SIDE` units, which the page stretches to fit. Labels are placed by
percent outside that square, so their size is the same on a phone as on a desk.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats

SIDE = 1000

_REACH = 0.7
"""An axis grows by up to this much of a step, in order to end on a tick."""


class Tick(NamedTuple):
    """A place on an axis. A `minor` label is left out on a narrow screen."""

    value: float
    label: str = ""
    ruled: bool = True
    minor: bool = False


@dataclass(frozen=True, slots=True)
class Axis:
    """From the value at the left, or at the top, to the one opposite. `title` names the unit."""

    first: float
    last: float
    title: str
    ticks: Sequence[Tick]

    def place(self, values: ArrayLike) -> Floats:
        """Where values lie in the square."""
        share = (np.asarray(values, np.float64) - self.first) / (self.last - self.first)
        return np.asarray(np.abs(SIDE * share.clip(0, 1)).round(1))  # Never -0.

    def percent(self, value: float) -> str:
        """Where a value lies, as an SVG length."""
        return f"{min(1, max(0, (value - self.first) / (self.last - self.first))):.2%}"


class Shape(NamedTuple):
    """A path, the class that styles it, and its entry in the legend if it has one."""

    style: str
    path: str
    legend: str = ""


class Flag(NamedTuple):
    """Something that happened at a place on the x axis."""

    x: float
    style: str
    title: str
    legend: str


@dataclass(frozen=True, slots=True)
class Chart:
    """`description` is for those who cannot see it."""

    description: str
    x: Axis
    y: Axis
    shapes: Sequence[Shape]
    flags: Sequence[Flag] = ()


def value_axis(title: str, *series: ArrayLike, steps: int = 4) -> Axis:
    """An upright axis with round ticks that holds all these values, and little more."""
    values = np.concatenate([np.ravel(each) for each in series])
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    high = max(high, low + 1)
    rough = (high - low) / steps
    sizes = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
    step = sizes[sizes >= rough][0]
    marks = step * np.arange(math.ceil(low / step - _REACH), math.floor(high / step + _REACH) + 1)
    ticks = [Tick(mark, f"{mark:,g}".replace("-", "−")) for mark in marks.tolist()]
    return Axis(max(high, marks[-1]), min(low, marks[0]), title, ticks)


@dataclass(frozen=True, slots=True)
class Pen:
    """Draws between two axes. NaN leaves a gap."""

    x: Axis
    y: Axis

    def line(self, x: ArrayLike, y: ArrayLike) -> str:
        """A line through points. One alone between gaps shows as a dot."""
        left, top = self.x.place(x), self.y.place(y)
        return "".join(f"M{_points(left[run], top[run])}h0" for run in _known_runs(top))

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike) -> str:
        """The area between two lines."""
        left, bottom, top = self.x.place(x), self.y.place(low), self.y.place(high)
        return "".join(
            f"M{_points(left[run], top[run])} {_points(left[run][::-1], bottom[run][::-1])}z"
            for run in _known_runs(top + bottom)
        )

    def boxes(self, x0: ArrayLike, x1: ArrayLike, y0: ArrayLike, y1: ArrayLike) -> str:
        """Rectangles, each from its opposite corners."""
        sides = self.x.place(x0), self.x.place(x1), self.y.place(y0), self.y.place(y1)
        corners = np.column_stack(np.broadcast_arrays(*sides))
        known = corners[~np.isnan(corners).any(axis=1)].tolist()
        return "".join(f"M{a:g} {c:g}H{b:g}V{d:g}H{a:g}z" for a, b, c, d in known)


def _known_runs(values: Floats) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(~np.isnan(values), prepend=False, append=False))
    return map(slice, edges[::2], edges[1::2])


def _points(left: Floats, top: Floats) -> str:
    return " ".join(f"{a:g},{b:g}" for a, b in zip(left.tolist(), top.tolist(), strict=True))
