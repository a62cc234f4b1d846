"""`herdpulse serve`."""

import asyncio
from typing import Annotated

import typer

from herdpulse import service
from herdpulse.logs import configure_logs
from herdpulse.service import Role
from herdpulse.settings import load_settings
from herdpulse.store.database import open_database

app = typer.Typer(add_completion=False)


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    role: Annotated[
        list[Role] | None, typer.Option(help="Run only this role. Repeatable; all by default.")
    ] = None,
) -> None:
    """Run the service until Ctrl-C or SIGTERM. Applies migrations at start."""
    settings = load_settings()
    configure_logs(settings)
    with service.listen(host, port) as listener, open_database(settings) as database:
        asyncio.run(service.serve(database, settings, listener, set(role or Role)))
