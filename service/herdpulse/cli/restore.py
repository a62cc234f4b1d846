"""`herdpulse restore`."""

from pathlib import Path
from typing import Annotated

import typer

from herdpulse.clock import utc_now
from herdpulse.settings import load_settings
from herdpulse.store import backups
from herdpulse.store.database import open_database

app = typer.Typer(add_completion=False)


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="As `herdpulse backup` wrote it.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard all that the database holds now.")
    ] = False,
) -> None:
    """Load a backup into an empty database, all or nothing."""
    with open_database(load_settings()) as database:
        manifest = backups.restore(database, file, utc_now(), replace=replace)
    rows = sum(manifest.rows.values())
    typer.echo(f"Restored {rows:,} rows, as of {manifest.taken_at:%Y-%m-%dT%H:%M:%SZ}.", err=True)
