"""`herdpulse model`: train, list and roll back a farm's FBAT threshold and F-FBAT model."""

from typing import Annotated

import typer

from herdpulse.cli.connecting import FarmOption, connected_to
from herdpulse.cli.output import print_list
from herdpulse.clock import utc_now
from herdpulse.pipeline.defaults import default_threshold
from herdpulse.store import models
from herdpulse.store.farms import Farm
from herdpulse.workers import teacher

app = typer.Typer(
    add_completion=False, no_args_is_help=True, help="Train, list and roll back a farm's models."
)

_HEADER = (
    *("version", "in_force", "threshold", "trained_at", "events", "dismissals"),
    *("abnormal_recall", "normal_recall", "objection"),
)


@app.command()
def train(farm_name: FarmOption) -> None:
    """Train a version on the farm's records and its confirmed and dismissed alerts."""
    with connected_to(farm_name) as (database, farm):
        version = teacher.train(database, farm, utc_now())
    number, taught = version.number, version.taught
    typer.echo(
        f"Trained version {number} on {taught.events} events and {taught.dismissals} dismissed "
        f"alerts. Its threshold of {taught.threshold:.0f} flags {taught.abnormal_recall:.0%} of "
        f"abnormal windows and {1 - taught.normal_recall:.0%} of normal ones.",
        err=True,
    )
    outcome = "It judges the hours to come."
    if taught.objection:
        outcome = (
            f"It is held back: {taught.objection}. "
            f"To use it all the same: herdpulse model use {number} --farm {farm.name}"
        )
    typer.echo(outcome, err=True)


@app.command("list")
def show(farm_name: FarmOption) -> None:
    """List the versions, newest first. Version 0 is the defaults."""
    with connected_to(farm_name) as (database, farm), database.begin() as transaction:
        versions = models.listed(transaction, farm.id)

    def row(number: int, threshold: float, *training: object) -> list[object]:
        in_force = "yes" if number == farm.settings.model_version else "no"
        cells = [number, in_force, round(threshold, 1), *training]
        return cells + [None] * (len(_HEADER) - len(cells))

    trained = [
        row(
            version.number,
            version.taught.threshold,
            version.trained_at,
            version.taught.events,
            version.taught.dismissals,
            round(version.taught.abnormal_recall, 3),
            round(version.taught.normal_recall, 3),
            version.taught.objection,
        )
        for version in versions
    ]
    print_list(_HEADER, [*trained, row(models.DEFAULTS, default_threshold(farm.settings.weights))])


@app.command()
def rollback(farm_name: FarmOption) -> None:
    """Go back to the version that the present one replaced."""
    with connected_to(farm_name) as (database, farm), database.begin() as transaction:
        changed = teacher.roll_back(transaction, farm, utc_now())
    _report(changed)


@app.command()
def use(
    version: Annotated[
        int, typer.Argument(min=0, max=models.MAX_VERSION, help="As `model list` shows it.")
    ],
    farm_name: FarmOption,
) -> None:
    """Put any version in force, even one that was held back."""
    with connected_to(farm_name) as (database, farm), database.begin() as transaction:
        changed = teacher.use(transaction, farm, version, utc_now())
    _report(changed)


def _report(farm: Farm) -> None:
    typer.echo(f"Version {farm.settings.model_version} judges the hours to come.", err=True)
