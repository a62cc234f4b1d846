"""Run one role on a clock that is set back, so that an hour can end whenever a benchmark likes.

Usage: python -m benchmarks.speed.shifted_role ingest|analyse SECONDS, with the usual settings.
"""

import asyncio
import sys
from datetime import timedelta

from herdpulse.clock import utc_now
from herdpulse.logs import configure_logs
from herdpulse.service import Analyser, Consumer
from herdpulse.settings import load_settings
from herdpulse.store.database import open_database
from herdpulse.workers.loop import stop_on_signals
from herdpulse.workers.memory import tune_memory


async def run(worker: Analyser | Consumer) -> None:
    await worker.run(stop_on_signals())


def main() -> None:
    role = {"ingest": Consumer, "analyse": Analyser}[sys.argv[1]]
    behind, settings = timedelta(seconds=float(sys.argv[2])), load_settings()
    configure_logs(settings)
    with open_database(settings) as database:
        tune_memory()
        asyncio.run(run(role(database, settings, lambda: utc_now() - behind)))


if __name__ == "__main__":
    main()
