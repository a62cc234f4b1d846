"""`herdpulse segment`: any numeric series cut into segments, with no database."""

import csv
import math
import sys
from dataclasses import astuple, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from herdpulse.cli.reading import reads_files, report_reading
from herdpulse.cli.segment_plot import plot_segments
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.series_file import read_series
from herdpulse.methods.segmentation import Criterion, Method, Segment
from herdpulse.methods.segmentation import segment as cut
from herdpulse.pipeline.rejects import Rejects

app = typer.Typer(add_completion=False)

_TRENDS = "sliding-window, top-down, bottom-up"


def _setting(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Settings, which follow the series by default")


@app.command()
@reads_files
def segment(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with a column of numbers.")],
    options: ReadOptions,
    method: Annotated[Method, typer.Option(help="How to cut.")],
    column: Annotated[
        str | None, typer.Option(metavar="C", help="Its header or number, if there are several.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also draw them, as .png, .svg or .pdf.")
    ] = None,
    window: Annotated[int | None, _setting("extrema: the filter's width in rows.")] = None,
    degree: Annotated[int | None, _setting("extrema: the filter's degree, 1 or 2.")] = None,
    threshold: Annotated[
        float | None, _setting("extrema: the most change per row on a plateau.")
    ] = None,
    shortest: Annotated[
        int | None, _setting("heteroskedastic: the fewest values in a segment.")
    ] = None,
    criterion: Annotated[Criterion | None, _setting(f"{_TRENDS}: what an error is.")] = None,
    tolerance: Annotated[float | None, _setting(f"{_TRENDS}, hough: the most error.")] = None,
    count: Annotated[int | None, _setting("top-down, bottom-up: how many segments.")] = None,
) -> None:
    """Print the segments of a series as CSV. Rows count from 0, and `end` is not included."""
    rejects = Rejects()
    series = read_series(file, column, options, rejects)
    segments = cut(
        series,
        method,
        window=window,
        degree=degree,
        threshold=threshold,
        shortest=shortest,
        criterion=criterion,
        tolerance=tolerance,
        count=count,
    )
    if plot:
        plot_segments(plot, series, segments, title=f"{file.name}: {method}", label=column)
    report_reading(file, sum(each.known for each in segments), "values", rejects)
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(field.name for field in fields(Segment))
    out.writerows(map(_cell, astuple(each)) for each in segments)


def _cell(value: object) -> object:
    if not isinstance(value, float):
        return value
    # Significant digits, as a series may have any scale. The last few of a float are rounding.
    return None if math.isnan(value) else f"{value:.13g}"
