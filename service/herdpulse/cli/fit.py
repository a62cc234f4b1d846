"""`herdpulse fit`: F-FBAT's parameters from a file of hours and the farm's records."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from herdpulse.cli.reading import read_herd, reads_files
from herdpulse.errors import InputError
from herdpulse.feeds.options import ReadOptions
from herdpulse.pipeline.engine import analyse
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.times import time_zone
from herdpulse.pipeline.training import fit_model

app = typer.Typer(add_completion=False)

_SIGNIFICANT_DIGITS = 6


@app.command()
@reads_files
def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file of hours.")],
    options: ReadOptions,
    events: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The farm's records, besides any in the hours file."),
    ] = None,
    timezone: Annotated[str, typer.Option(metavar="TZ", help="The farm's time zone.")] = "UTC",
) -> None:
    """Fit F-FBAT to a herd's hours and records, and print its parameters as JSON.

    The model that a farm starts with is what this prints for data set 3 of doi:10.15454/52J8YS.
    """
    rules = Rules(timezone=time_zone(timezone))
    herd = read_herd(file, replace(options, timezone=rules.timezone), events)
    if not herd.events:
        raise InputError(f"{file} records no events: name a file of them with --events")
    model = fit_model(analyse(herd.hours, rules).scores, herd.events, rules.timezone)
    rounded = {name: float(f"{x:.{_SIGNIFICANT_DIGITS}g}") for name, x in asdict(model).items()}
    typer.echo(json.dumps(rounded, indent=2))
