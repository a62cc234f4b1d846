"""`herdpulse demo`: the whole service on a simulated farm and a throw-away database."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from herdpulse import service
from herdpulse.clock import utc_now
from herdpulse.logs import configure_logs
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.rejects import Rejects
from herdpulse.settings import load_settings
from herdpulse.store import alerts, keys, progress
from herdpulse.store.alerts import TO_CHECK, AlertFilter
from herdpulse.store.database import Database, connect
from herdpulse.store.embedded import embedded_postgres
from herdpulse.store.farms import Farm
from herdpulse.store.keys import Scope
from herdpulse.store.schema import migrate
from herdpulse.web.pages.sign_in import sign_in_link
from herdpulse.workers.ingest import store_fixes
from herdpulse.workers.settle import settle
from herdpulse.workers.simulation import DEFAULT_COWS, Simulation

app = typer.Typer(add_completion=False)


@app.command()
def demo(
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    exit_early: Annotated[
        bool, typer.Option("--exit", help="Stop after printing the alerts.")
    ] = False,
) -> None:
    """Watch a simulated herd, with weeks of history and a live feed. Nothing is kept."""
    if exit_early:
        with _simulated_farm():
            return
    with service.listen("127.0.0.1", port) as listener, _simulated_farm() as (database, simulation):
        _print_address(database, simulation.farm, listener)
        settings = load_settings().model_copy(update={"kafka_bootstrap": None})
        configure_logs(settings)
        feed = partial(simulation.feed, partial(_store, database, simulation.farm))
        asyncio.run(service.serve(database, settings, listener, set(service.Role), [feed]))


@contextmanager
def _simulated_farm() -> Iterator[tuple[Database, Simulation]]:
    typer.echo(f"Simulating {DEFAULT_COWS} cows over four weeks...", err=True)
    with (
        TemporaryDirectory(prefix="herdpulse-demo-") as folder,
        embedded_postgres(Path(folder), durable=False) as url,
        connect(url) as database,
    ):
        migrate(database)
        simulation = Simulation(database, "demo", cows=DEFAULT_COWS, seed=0)
        settle(database, simulation.farm, progress.THE_BEGINNING)
        _print_alerts(database, simulation.farm)
        yield database, simulation


def _print_alerts(database: Database, farm: Farm) -> None:
    with database.begin() as transaction:
        to_check = alerts.listed(transaction, farm, AlertFilter(states=TO_CHECK))
    typer.echo(f"Open alerts on the simulated farm: {len(to_check)}")
    for alert in sorted(to_check, key=lambda alert: -alert.episode.priority.rank):
        episode = alert.episode
        typer.echo(f"  [{episode.kind}, {episode.priority}] {episode.summary}")


def _print_address(database: Database, farm: Farm, listener: socket.socket) -> None:
    with database.begin() as transaction:
        secret = keys.create(transaction, farm, Scope.WRITE, "demo")
        (key,) = keys.listed(transaction)
        path = sign_in_link(transaction, key.id)
    address = f"http://127.0.0.1:{listener.getsockname()[1]}"
    typer.echo(f"\nOpen {address}{path}")
    typer.echo(f"The link works for an hour. After that, sign in with the key {secret}")
    typer.echo(f"The REST API takes the same key: {address}/docs")
    typer.echo("Ctrl-C stops the demo.", err=True)


async def _store(database: Database, farm: Farm, fixes: Fixes) -> None:
    def store() -> None:
        with database.begin() as transaction:
            store_fixes(transaction, farm, fixes, Rejects(), utc_now())

    await asyncio.to_thread(store)
