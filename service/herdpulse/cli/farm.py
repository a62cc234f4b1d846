"""`herdpulse farm`: add, list, change and remove farms."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from herdpulse.cli.connecting import connected, transacting
from herdpulse.cli.output import print_list
from herdpulse.cli.settling import catch_up
from herdpulse.errors import InputError
from herdpulse.feeds.barn_file import read_barn
from herdpulse.pipeline.barn import Barn
from herdpulse.pipeline.dials import insemination_window, sensitivity_of
from herdpulse.pipeline.rules import DEFAULT_POLICY, Policy
from herdpulse.pipeline.times import time_zone
from herdpulse.store import barns, farms, feeds, tuning
from herdpulse.store.farms import FarmSettings

app = typer.Typer(add_completion=False, no_args_is_help=True, help="Add and change farms.")

FarmArgument: TypeAlias = Annotated[str, typer.Argument(metavar="ID", help="The farm.")]
_BarnOption: TypeAlias = Annotated[Path | None, typer.Option(metavar="FILE", help="The layout.")]
_TIMEZONE = typer.Option(metavar="TZ", help="Such as Europe/Paris.")
_POLICY = typer.Option(help="How scores become alerts.")
_SENSITIVITY = typer.Option(metavar="S", help="low, normal, high, or a number: more, more alerts.")
_INSEMINATION = typer.Option(metavar="FROM-UNTIL", help="Hours after a heat's onset, as in 8-20.")


@app.command()
def add(
    name: FarmArgument,
    timezone: Annotated[str, _TIMEZONE] = "UTC",
    barn: _BarnOption = None,
    policy: Annotated[Policy, _POLICY] = DEFAULT_POLICY,
    sensitivity: Annotated[str | None, _SENSITIVITY] = None,
    insemination: Annotated[str | None, _INSEMINATION] = None,
) -> None:
    """Add a farm."""
    settings = _changed(FarmSettings(), timezone, policy, sensitivity, insemination)
    layout = _read(barn)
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
    sensitivity: Annotated[str | None, _SENSITIVITY] = None,
    insemination: Annotated[str | None, _INSEMINATION] = None,
    backdate: Annotated[
        bool,
        typer.Option("--backdate", help="Judge all history by the present tuning and model."),
    ] = False,
) -> None:
    """Change a farm. A new time zone or policy has its history analysed again."""
    if not (timezone or barn or policy or sensitivity or insemination or backdate):
        raise InputError("nothing to change: see herdpulse farm set --help")
    layout = _read(barn)
    with connected() as database:
        with database.begin() as transaction:
            farm = farms.lock(transaction, name)
            settings = _changed(farm.settings, timezone, policy, sensitivity, insemination)
            farm = farms.change(transaction, farm, settings)
            if backdate:
                tuning.backdate(transaction, farm.id)
            if layout:
                barns.put(transaction, farm, layout)
        catch_up(database, farm)
    typer.echo(f"Changed farm {name}.", err=True)
    if (sensitivity or insemination) and not backdate:
        typer.echo("Past alerts stay as they are, unless you add --backdate.", err=True)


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
                farm.settings.sensitivity,
                "{}-{}".format(*farm.settings.insemination_h),
            )
            for farm in farms.listed(transaction)
        ]
    header = ("id", "timezone", "policy", "barn", "latest_fix", "simulated")
    print_list((*header, "sensitivity", "insemination"), rows)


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


def _read(barn: Path | None) -> Barn | None:
    return read_barn(barn, note=lambda line: typer.echo(line, err=True)) if barn else None


def _changed(
    settings: FarmSettings,
    timezone: str | None,
    policy: Policy | None,
    sensitivity: str | None,
    insemination: str | None,
) -> FarmSettings:
    return replace(
        settings,
        timezone=settings.timezone if timezone is None else time_zone(timezone),
        policy=policy or settings.policy,
        sensitivity=settings.sensitivity if sensitivity is None else sensitivity_of(sensitivity),
        insemination_h=settings.insemination_h if insemination is None else _window(insemination),
    )


def _window(text: str) -> tuple[int, int]:
    if match := re.fullmatch(r"(\d{1,3})-(\d{1,3})", text.strip()):
        return insemination_window(int(match[1]), int(match[2]))
    raise InputError(f"--insemination {text}: write two whole numbers of hours, as in 8-20")
