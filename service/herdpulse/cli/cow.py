"""`herdpulse cow`: list the herd, and change what one cow has of her own."""

import math
from dataclasses import replace
from datetime import UTC, datetime
from typing import Annotated

import typer

from herdpulse.cli.connecting import FarmOption, connected_to
from herdpulse.cli.output import print_list
from herdpulse.clock import utc_now
from herdpulse.errors import InputError
from herdpulse.pipeline.dials import MAX_THRESHOLD, sensitivity_of
from herdpulse.pipeline.names import check_name
from herdpulse.store import cow_writes, cows
from herdpulse.store.cows import CowSettings
from herdpulse.store.farms import Farm

app = typer.Typer(add_completion=False, no_args_is_help=True, help="List, name and mute cows.")

_AS_THE_FARM = "farm"
_HEADER = (
    *("id", "name", "status", "tag", "sensitivity", "threshold", "muted_until"),
    *("last_hour", "alerts_to_check"),
)


@app.command("list")
def show(farm_name: FarmOption) -> None:
    """List the herd, with each cow's status and own settings."""
    with connected_to(farm_name) as (database, farm), database.begin() as transaction:
        herd, present = cows.listed(transaction, farm), cows.present(transaction, farm, utc_now())
    rows = (
        (
            cow.name,
            cow.settings.nickname,
            cow.status(present),
            cow.tag,
            cow.settings.sensitivity,
            cow.settings.threshold,
            cow.muted_until,
            cow.last_hour,
            cow.alerts_to_check,
        )
        for cow in herd
    )
    print_list(_HEADER, rows)


@app.command("set")
def change(
    cow_name: Annotated[str, typer.Argument(metavar="COW", help="As `cow list` shows her id.")],
    farm_name: FarmOption,
    name: Annotated[str | None, typer.Option(help="What staff call her; '' for no name.")] = None,
    sensitivity: Annotated[
        str | None, typer.Option(metavar="S", help="low, normal, high, a number, or farm.")
    ] = None,
    threshold: Annotated[
        str | None, typer.Option(metavar="T", help="For FBAT: a number, or farm.")
    ] = None,
    mute: Annotated[
        bool | None, typer.Option("--mute/--unmute", help="Raise no alerts about her.")
    ] = None,
    mute_until: Annotated[
        str | None, typer.Option(metavar="TIME", help="Mute her until then, on the farm's clock.")
    ] = None,
    gone: Annotated[
        bool | None, typer.Option("--gone/--back", help="She has left the herd, or is back.")
    ] = None,
) -> None:
    """Change a cow, for the hours to come. Muting her or marking her gone resolves her alerts."""
    if all(given is None for given in (name, sensitivity, threshold, mute, mute_until, gone)):
        raise InputError("nothing to change: see herdpulse cow set --help")
    if mute is False and mute_until is not None:
        raise InputError("give --unmute or --mute-until, not both")
    with connected_to(farm_name) as (database, farm), database.begin() as transaction:
        cow, now = cow_writes.lock(transaction, farm, cow_name), utc_now()
        settings = _changed(cow.settings, name, sensitivity, threshold)
        cow_writes.change(transaction, farm, cow, settings)
        if mute or mute_until is not None:
            until = None if mute_until is None else _moment(mute_until, farm)
            cow_writes.mute(transaction, farm, cow, until, now)
        elif mute is False:
            cow_writes.unmute(transaction, farm, cow, now)
        if gone is not None:
            cow_writes.set_gone(transaction, farm, cow, gone, now)
    typer.echo(f"Changed cow {cow_name}.", err=True)


def _changed(
    settings: CowSettings, name: str | None, sensitivity: str | None, threshold: str | None
) -> CowSettings:
    if name is not None:
        settings = replace(settings, nickname=check_name(name) if name else None)
    if sensitivity is not None:
        own = None if sensitivity == _AS_THE_FARM else sensitivity_of(sensitivity)
        settings = replace(settings, sensitivity=own)
    if threshold is not None:
        own = None if threshold == _AS_THE_FARM else _threshold(threshold)
        settings = replace(settings, threshold=own)
    return settings


def _threshold(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number <= MAX_THRESHOLD:
        raise InputError(f"--threshold {text}: give a positive number such as 2500, or farm")
    return number


def _moment(text: str, farm: Farm) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or farm.settings.timezone).astimezone(UTC)
    except (ValueError, OverflowError):
        raise InputError(
            f"--mute-until {text}: write a date or a time, such as 2024-03-01T05:00"
        ) from None
