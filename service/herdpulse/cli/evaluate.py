"""`herdpulse evaluate`: the detectors against a farm's records, with no database."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from herdpulse.cli.reading import read_herd, reads_files
from herdpulse.errors import InputError
from herdpulse.evaluation import report as evaluation
from herdpulse.evaluation.plot import FORMATS, plot
from herdpulse.evaluation.records import HeatDating
from herdpulse.evaluation.text import sections
from herdpulse.feeds.options import ReadOptions
from herdpulse.pipeline.times import time_zone
from herdpulse.workers.memory import tune_memory

app = typer.Typer(add_completion=False)

_WIDTH = 100
"""The widest table fits in this, and is better wrapped by a terminal than cut short."""


@app.command()
@reads_files
def evaluate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file of hours.")],
    options: ReadOptions,
    events: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The farm's records, besides any in the hours file."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")] = False,
    picture: Annotated[
        Path | None,
        typer.Option(
            "--plot", metavar="FILE", help="Draw hits against false alerts: PNG, SVG, PDF."
        ),
    ] = None,
    heat_dating: Annotated[
        HeatDating, typer.Option(help="Whether heats are dated as seen, or by milk progesterone.")
    ] = HeatDating.OBSERVED,
    timezone: Annotated[str, typer.Option(metavar="TZ", help="The farm's time zone.")] = "UTC",
) -> None:
    """Judge every alert policy against a farm's records. Needs no database."""
    if picture is not None and _format_of(picture) not in FORMATS:
        raise InputError(f"--plot {picture}: end the name with .png, .svg or .pdf")
    options = replace(options, timezone=time_zone(timezone))
    herd = read_herd(file, options, events)
    tune_memory()
    report = evaluation.evaluate(herd.hours, herd.events, options.timezone, heat_dating)
    if as_json:
        typer.echo(json.dumps(asdict(report), indent=2, allow_nan=False))
    else:
        console = Console(width=_WIDTH, markup=False, highlight=False)
        for section in sections(report):
            console.print(section)
    if picture is not None:
        _draw(report, picture)


def _draw(report: evaluation.Report, path: Path) -> None:
    if not any(policy.default.hits.of for policy in report.policies.values()):
        raise InputError(f"--plot {path}: there are no events to hit; name some with --events")
    try:
        path.write_bytes(plot(report, _format_of(path)))
    except OSError as error:
        raise InputError(f"--plot {path}: {error.strerror}") from error


def _format_of(path: Path) -> str:
    return path.suffix.removeprefix(".").lower()
