"""`herdpulse serve`."""

import asyncio
import socket
import sys
from ipaddress import ip_address
from typing import Annotated

import typer

from herdpulse import service
from herdpulse.logs import configure_logs
from herdpulse.service import Role
from herdpulse.settings import load_settings
from herdpulse.store.database import open_database
from herdpulse.workers.memory import tune_memory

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
    roles = set(role or Role)
    with service.listen(host, port) as listener, open_database(settings) as database:
        if Role.API in roles and sys.stdout.isatty():
            typer.echo(f"Open {settings.public_url or _address(listener)}")
        tune_memory()
        asyncio.run(service.serve(database, settings, listener, roles))


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    bound = ip_address(host)
    if bound.is_unspecified:
        return f"http://localhost:{port}/"
    return f"http://[{host}]:{port}/" if bound.version == 6 else f"http://{host}:{port}/"
