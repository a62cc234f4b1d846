"""`herdpulse backup`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from herdpulse.clock import utc_now
from herdpulse.errors import ConflictError, InputError
from herdpulse.settings import load_settings
from herdpulse.store.backups import back_up
from herdpulse.store.existing import open_existing

app = typer.Typer(add_completion=False)


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write it, as a zip.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace FILE, once the new backup is whole.")
    ] = False,
) -> None:
    """Copy the whole database to a file. The service may keep running."""
    _check_target(file, replace=replace)
    # As with Ctrl-C, so that the draft is removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with open_existing(load_settings()) as database:
        manifest = back_up(database, file.resolve(), utc_now())
    rows, size_mb = sum(manifest.rows.values()), file.stat().st_size / 1e6
    typer.echo(f"Backed up {rows:,} rows to {file} ({size_mb:,.1f} MB).", err=True)


def _check_target(file: Path, *, replace: bool) -> None:
    try:
        file.resolve().stat()
    except FileNotFoundError:
        return
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot write {file}: {error}") from error
    if not file.is_file():
        raise InputError(f"{file} is no ordinary file: name the file to write")
    if not replace:
        raise ConflictError(f"{file} exists: choose another name, or give --replace")
