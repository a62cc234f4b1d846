"""`herdpulse weights`: what a second in each zone adds to the activity level."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from herdpulse.cli.connecting import FarmOption, connected_to
from herdpulse.cli.reading import read_herd, reads_files
from herdpulse.cli.settling import catch_up
from herdpulse.errors import InputError
from herdpulse.feeds.options import ReadOptions
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.times import time_zone
from herdpulse.pipeline.weights import fit_weights
from herdpulse.store import farms
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.workers import weighing

app = typer.Typer(add_completion=False, no_args_is_help=True, help="Fit a farm's own weights.")

_DECIMALS = 6


@app.command()
@reads_files
def fit(
    options: ReadOptions,
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="A file of hours.")] = None,
    farm_name: Annotated[
        str | None, typer.Option("--farm", metavar="ID", help="A farm, in place of a file.")
    ] = None,
    timezone: Annotated[str, typer.Option(metavar="TZ", help="Of the file's farm.")] = "UTC",
) -> None:
    """Print the weights that a file of hours, or a farm's, would give. Changes nothing."""
    if file is not None and farm_name is None:
        zone = time_zone(timezone)
        hours = read_herd(file, replace(options, timezone=zone)).hours
        _print(fit_weights(hours, zone))
    elif file is None and farm_name is not None:
        with connected_to(farm_name) as (database, farm), database.begin() as transaction:
            _print(weighing.fitted(transaction, farm))
        typer.echo(f"To use them: herdpulse weights apply --farm {farm.name}", err=True)
    else:
        raise InputError("name either a file of hours, or a farm with --farm")


@app.command()
def show(farm_name: FarmOption) -> None:
    """Print the weights in force."""
    with connected_to(farm_name) as (_, farm):
        _print(farm.settings.weights)


@app.command()
def apply(farm_name: FarmOption) -> None:
    """Fit a farm's weights and use them. Thresholds, models and stored scores follow."""
    with connected_to(farm_name) as (database, farm):
        with database.begin() as transaction:
            weights = weighing.fitted(transaction, farm)
        _put_in_force(database, farm, weights)


@app.command()
def reset(farm_name: FarmOption) -> None:
    """Go back to the thesis's weights. Thresholds, models and stored scores follow."""
    with connected_to(farm_name) as (database, farm):
        _put_in_force(database, farm, Weights())


def _put_in_force(database: Database, farm: Farm, weights: Weights) -> None:
    with database.begin() as transaction:
        farm = weighing.apply(transaction, farm, weights)
        threshold = farms.rules(transaction, farm).threshold_for("")
    catch_up(database, farm)
    _print(weights)
    typer.echo(f"The farm's FBAT threshold is now {threshold:.0f}.", err=True)


def _print(weights: Weights) -> None:
    typer.echo(json.dumps({zone: round(w, _DECIMALS) for zone, w in asdict(weights).items()}))
