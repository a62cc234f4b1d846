"""`herdpulse import`: load files, and return when their hours are closed and analysed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from herdpulse.cli.connecting import FarmOption, connected_to
from herdpulse.cli.output import progress_bar
from herdpulse.cli.reading import reads_files, report_reading
from herdpulse.errors import InputError
from herdpulse.feeds.options import ReadOptions
from herdpulse.workers.importing import Importer, Loaded
from herdpulse.workers.settle import OnProgress

app = typer.Typer(add_completion=False, no_args_is_help=True, help="Load files into a farm.")

_Files: TypeAlias = Annotated[list[Path], typer.Argument(metavar="FILE...")]
_DryRun: TypeAlias = Annotated[
    bool, typer.Option("--dry-run", help="Read, check and report, but store nothing.")
]
_Force: TypeAlias = Annotated[
    bool, typer.Option("--force", help="Store the fixes even if they do not fit the barn.")
]
_Load: TypeAlias = Callable[[Importer, Path, OnProgress], Loaded]


@app.command("positions")
@reads_files
def import_positions(
    files: _Files,
    farm_name: FarmOption,
    options: ReadOptions,
    dry_run: _DryRun = False,
    force: _Force = False,
) -> None:
    """Load positions, or CowView FA files. Loading them again changes nothing."""
    _import(partial(Importer.positions, force=force), files, farm_name, options, dry_run)


@app.command("hours")
@reads_files
def import_hours(
    files: _Files, farm_name: FarmOption, options: ReadOptions, dry_run: _DryRun = False
) -> None:
    """Load hourly time budgets with the events in their 0/1 columns, or CowView PAA files."""
    _import(Importer.hours, files, farm_name, options, dry_run)


@app.command("events")
@reads_files
def import_events(
    files: _Files, farm_name: FarmOption, options: ReadOptions, dry_run: _DryRun = False
) -> None:
    """Load the farm's records: cow, date and kind."""
    _import(Importer.events, files, farm_name, options, dry_run)


@app.command("cows")
@reads_files
def import_cows(
    files: _Files, farm_name: FarmOption, options: ReadOptions, dry_run: _DryRun = False
) -> None:
    """Load a herd list: cow, and any of name, tag and from-date."""
    _import(Importer.cows, files, farm_name, options, dry_run)


def _import(
    load: _Load, files: list[Path], farm_name: str, options: ReadOptions, dry_run: bool
) -> None:
    """A file that cannot be used holds up no other, and what was stored is always analysed."""
    failures = []
    with connected_to(farm_name) as (database, farm):
        importer = Importer(database, farm, options, dry_run=dry_run)
        for file in files:
            try:
                with progress_bar(f"Loading {file.name}") as on_progress:
                    loaded = load(importer, file, on_progress)
            except InputError as error:
                failures.append(error)
            else:
                _report(file, loaded)
        with progress_bar("Analysing") as on_progress:
            importer.finish(on_progress)
    if len(failures) == len(files) == 1:
        raise failures[0]
    for cause in dict.fromkeys(map(str, failures)):
        typer.echo(cause, err=True)
    if dry_run:
        typer.echo("Dry run: nothing was stored.", err=True)
    if failures:
        raise InputError(f"{len(failures)} of {len(files)} files could not be loaded")


def _report(file: Path, loaded: Loaded) -> None:
    (what, count), *others = loaded.counts.items()
    more = "".join(f" and {number:,} {name}" for name, number in others)
    report_reading(file, count, what + more, loaded.refused)
    for warning in loaded.warnings:
        typer.echo(f"Warning: {file}: {warning}", err=True)
