"""`herdpulse import`: load a file, and return when its hours are closed and analysed."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from herdpulse.cli.connecting import FarmOption, connected_to
from herdpulse.cli.output import progress_bar
from herdpulse.cli.reading import reads_files, report_reading
from herdpulse.clock import utc_now
from herdpulse.errors import InputError
from herdpulse.feeds.events_file import read_events
from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.positions_file import read_positions
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.times import HOUR_S
from herdpulse.store import barns, events, hours, progress, rejects
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.rejects import Source
from herdpulse.workers.ingest import store_fixes
from herdpulse.workers.settle import settle

app = typer.Typer(add_completion=False, no_args_is_help=True, help="Load a file into a farm.")

_File: TypeAlias = Annotated[Path, typer.Argument(metavar="FILE")]


@app.command("positions")
@reads_files
def import_positions(file: _File, farm_name: FarmOption, options: ReadOptions) -> None:
    """Load positions. Loading them again, in whole or in part, changes nothing."""
    with connected_to(farm_name) as (database, farm):
        with database.begin() as transaction:
            if barns.find(transaction, farm) is None:
                raise InputError(
                    f"farm {farm.name!r} has no barn: herdpulse farm set {farm.name} --barn FILE"
                )
        refused, accepted, open_hour = Rejects(), 0, progress.THE_BEGINNING
        with progress_bar(f"Reading {file.name}") as on_progress:
            for fixes in read_positions(
                file,
                _local(options, farm),
                refused,
                now_s=utc_now().timestamp(),
                progress=on_progress,
                farm=farm.name,
            ):
                with database.begin() as transaction:
                    accepted += store_fixes(transaction, farm, fixes, refused, utc_now()).accepted
                open_hour = max(open_hour, int(fixes.t.max(initial=0) // HOUR_S) + 1)
        _finish(database, farm, refused, open_hour)
    report_reading(file, accepted, "fixes", refused)
    if not accepted:
        raise InputError(f"{file}: no fix lies in the barn: check --unit, and the barn's layout")


@app.command("hours")
@reads_files
def import_hours(file: _File, farm_name: FarmOption, options: ReadOptions) -> None:
    """Load hourly time budgets, and the events in the file's 0/1 columns."""
    with connected_to(farm_name) as (database, farm):
        refused = Rejects()
        read = read_hours(file, _local(options, farm), refused, now_s=utc_now().timestamp())
        with database.begin() as transaction:
            hours.put_reported(transaction, farm, read.hours)
            events.add_all(transaction, farm, read.events)
        _finish(database, farm, refused)
    report_reading(file, len(read.hours), f"hours and {len(read.events):,} events", refused)


@app.command("events")
@reads_files
def import_events(file: _File, farm_name: FarmOption, options: ReadOptions) -> None:
    """Load the farm's records: cow, date and kind."""
    with connected_to(farm_name) as (database, farm):
        refused = Rejects()
        read = read_events(file, _local(options, farm), refused)
        with database.begin() as transaction:
            events.add_all(transaction, farm, read)
        _finish(database, farm, refused)
    report_reading(file, len(read), "events", refused)


def _local(options: ReadOptions, farm: Farm) -> ReadOptions:
    return replace(options, timezone=farm.settings.timezone)


def _finish(
    database: Database, farm: Farm, refused: Rejects, open_hour: int = progress.THE_BEGINNING
) -> None:
    with database.begin() as transaction:
        rejects.add(transaction, farm, Source.FILE, refused)
    with progress_bar("Analysing") as on_progress:
        settle(database, farm, open_hour, on_progress=on_progress)
