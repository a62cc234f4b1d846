"""A picture of a series and its segments."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.errors import InputError
from herdpulse.methods.segmentation import Segment, Shape

_SUFFIXES = (".png", ".svg", ".pdf")
_COLOURS = {Shape.RISING: "#d55e00", Shape.FALLING: "#0072b2", Shape.FLAT: "#009e73"}
"""Told apart with the common kinds of colour blindness."""

_MAX_MARKED = 100
"""With more segments, lines at the cuts would hide the series."""


def plot_segments(
    path: Path, series: Floats, segments: Sequence[Segment], *, title: str, label: str | None
) -> None:
    """Draw each segment's line, and a band of two deviations around it. Raises `InputError`."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"--plot {path}: the name must end in one of {', '.join(_SUFFIXES)}")
    # matplotlib takes longer to load than most series take to cut.
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.5), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.plot(series, ".", color="0.55", markersize=2.5, rasterized=True, zorder=1)
    known = np.flatnonzero(~np.isnan(series))
    for shape, colour in _COLOURS.items():
        if chosen := [each for each in segments if each.shape is shape]:
            # One broken line for all of a shape: a NaN lifts the pen between its segments.
            rows, line, sd = np.hstack([_stroke(each, known) for each in chosen])
            axes.fill_between(rows, line - 2 * sd, line + 2 * sd, color=colour, alpha=0.15, lw=0)
            axes.plot(rows, line, color=colour, linewidth=2, label=shape)
    if len(segments) <= _MAX_MARKED:
        for each in segments[1:]:
            axes.axvline(each.start - 0.5, color="0.75", linewidth=0.7, zorder=0)
    axes.set_title(title, loc="left", parse_math=False)
    axes.set_ylabel(label or "value", parse_math=False)
    axes.set_xlabel("row")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right upper", frameon=False)
    try:
        figure.savefig(path)
    except OSError as error:
        raise InputError(f"--plot {path}: {error.strerror}") from error


def _stroke(segment: Segment, known: Ints) -> Floats:
    first, stop = np.searchsorted(known, [segment.start, segment.end])
    rows = [known[first], known[stop - 1], np.nan]
    return np.array([rows, [segment.first, segment.last, np.nan], [segment.sd] * 3])
