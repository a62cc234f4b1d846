"""Analysing again at once, for commands whose change bears on a farm's history."""

from herdpulse.cli.output import progress_bar
from herdpulse.store import progress
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.workers.settle import settle


def catch_up(database: Database, farm: Farm) -> None:
    """Return when scores and alerts agree with the settings, whether or not the service runs."""
    with progress_bar("Analysing") as on_progress:
        settle(database, farm, progress.THE_BEGINNING, on_progress=on_progress)
