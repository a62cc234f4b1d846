"""`herdpulse simulate`."""

import asyncio
from functools import partial
from typing import Annotated

import typer

from herdpulse.cli.connecting import FarmOption, connected
from herdpulse.feeds.kafka import client_options, publisher
from herdpulse.logs import configure_logs
from herdpulse.settings import Settings, load_settings
from herdpulse.workers.loop import stop_on_signals
from herdpulse.workers.simulation import DEFAULT_COWS, Simulation

app = typer.Typer(add_completion=False)


@app.command()
def simulate(
    farm_name: FarmOption,
    cows: Annotated[int, typer.Option(min=1, max=5000, help="The herd's size.")] = DEFAULT_COWS,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same herd.")] = 0,
) -> None:
    """Add a simulated farm with four weeks of history, and feed it through Kafka until stopped."""
    settings = load_settings()
    configure_logs(settings)
    client_options(settings)  # Refuse wrong settings before a farm is added.
    with connected() as database:
        simulation = Simulation(database, farm_name, cows=cows, seed=seed)
    typer.echo(f"Feeding simulated farm {farm_name} through Kafka.", err=True)
    asyncio.run(_feed(settings, simulation))


async def _feed(settings: Settings, simulation: Simulation) -> None:
    async with publisher(settings) as kafka:
        await simulation.feed(partial(kafka.publish, simulation.farm.name), stop_on_signals())
