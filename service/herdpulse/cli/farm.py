"""`herdpulse farm`: add, list, change and remove farms."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from herdpulse.cli.connecting import transacting
from herdpulse.cli.output import print_list
from herdpulse.errors import InputError
from herdpulse.feeds.barn_file import read_barn
from herdpulse.pipeline.rules import DEFAULT_POLICY, Policy
from herdpulse.pipeline.times import time_zone
from herdpulse.store import barns, farms, feeds
from herdpulse.store.farms import FarmSettings

app = typer.Typer(add_completion=False, no_args_is_help=True, help="Add and change farms.")

FarmArgument: TypeAlias = Annotated[str, typer.Argument(metavar="ID", help="The farm.")]
_BarnOption: TypeAlias = Annotated[Path | None, typer.Option(metavar="FILE", help="The layout.")]
_TIMEZONE = typer.Option(metavar="TZ", help="Such as Europe/Paris.")
_POLICY = typer.Option(help="How scores become alerts.")


@app.command()
def add(
    name: FarmArgument,
    timezone: Annotated[str, _TIMEZONE] = "UTC",
    barn: _BarnOption = None,
    policy: Annotated[Policy, _POLICY] = DEFAULT_POLICY,
) -> None:
    """Add a farm."""
    settings = FarmSettings(timezone=time_zone(timezone), policy=policy)
    layout = read_barn(barn) if barn else None
    with transacting() as transaction:
        farm = farms.add(transaction, name, settings)
        if layout:
            barns.put(transaction, farm, layout)
    typer.echo(f"Added farm {name}.", err=True)
    if not layout:
        typer.echo(f"Positions need a barn: herdpulse farm set {name} --barn FILE", err=True)


@app.command("set")
def change(
    name: FarmArgument,
    timezone: Annotated[str | None, _TIMEZONE] = None,
    barn: _BarnOption = None,
    policy: Annotated[Policy | None, _POLICY] = None,
) -> None:
    """Change a farm. The running service analyses its history again where that is needed."""
    if not (timezone or barn or policy):
        raise InputError("nothing to change: see herdpulse farm set --help")
    layout = read_barn(barn) if barn else None
    with transacting() as transaction:
        farm = farms.get(transaction, name, lock=True)
        settings = replace(
            farm.settings,
            timezone=time_zone(timezone) if timezone else farm.settings.timezone,
            policy=policy or farm.settings.policy,
        )
        farms.change(transaction, farm, settings)
        if layout:
            barns.put(transaction, farm, layout)
    typer.echo(f"Changed farm {name}.", err=True)


@app.command("list")
def show() -> None:
    """List the farms."""
    with transacting() as transaction:
        rows = [
            (
                farm.name,
                farm.settings.timezone.key,
                farm.settings.policy,
                "yes" if barns.find(transaction, farm) else "no",
                feed.latest_fix_at if (feed := feeds.state(transaction, farm)) else None,
                "yes" if farm.simulated else "no",
            )
            for farm in farms.listed(transaction)
        ]
    print_list(("id", "timezone", "policy", "barn", "latest_fix", "simulated"), rows)


@app.command()
def remove(
    name: FarmArgument,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Delete a farm with its cows, hours, alerts and keys."""
    with transacting() as transaction:
        farm = farms.get(transaction, name)
        if not yes:
            typer.confirm(f"Delete farm {name} and all its data for good?", abort=True, err=True)
        farms.remove(transaction, farm)
    typer.echo(f"Removed farm {name}.", err=True)
