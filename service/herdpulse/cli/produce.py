"""`herdpulse produce`."""

import asyncio
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from herdpulse.cli.connecting import FarmOption
from herdpulse.cli.output import progress_bar
from herdpulse.cli.reading import reads_files, report_reading
from herdpulse.clock import utc_now
from herdpulse.feeds.kafka import publisher
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.positions_file import read_positions
from herdpulse.logs import configure_logs
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.names import check_farm_id
from herdpulse.pipeline.rejects import Rejects
from herdpulse.settings import Settings, load_settings

app = typer.Typer(add_completion=False)


@app.command()
@reads_files
def produce(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files of positions.")],
    farm_name: FarmOption,
    options: ReadOptions,
) -> None:
    """Publish files of positions to Kafka, as a barn gateway would.

    It needs no database and so knows no farm's time zone: times without one need --file-timezone.
    """
    settings = load_settings()
    configure_logs(settings)
    for file in files:
        refused = Rejects()
        with progress_bar(f"Publishing {file.name}") as on_progress:
            batches = read_positions(
                file,
                replace(options, timezone_known=False),
                refused,
                now_s=utc_now().timestamp(),
                progress=on_progress,
                farm=check_farm_id(farm_name),
            )
            count = asyncio.run(_publish(settings, farm_name, batches))
        report_reading(file, count, "fixes", refused)


async def _publish(settings: Settings, farm: str, batches: Iterator[Fixes]) -> int:
    count = 0
    async with publisher(settings) as kafka:
        while (fixes := await asyncio.to_thread(next, batches, None)) is not None:
            await kafka.publish(farm, fixes)
            count += len(fixes)
    return count
