"""`herdpulse migrate`."""

import typer

from herdpulse.cli.connecting import connected

app = typer.Typer(add_completion=False)


@app.command()
def migrate() -> None:
    """Bring the database's schema up to date, and exit."""
    with connected():
        typer.echo("The database is up to date.", err=True)
