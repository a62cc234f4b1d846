from dataclasses import replace

import numpy as np
import pytest

from herdpulse.clock import utc_now
from herdpulse.pipeline.alerts import AlertKind, Episode, Priority
from herdpulse.pipeline.rules import Policy
from herdpulse.store import alert_writes, farms, hours, names, progress
from herdpulse.store.tables import cows
from herdpulse.workers.settle import settle
from tests.support.herds import MARCH_15, daily_wave, hours_of


@pytest.fixture
def herd(database, farm):
    """Ten days from 15 March 2024, under `fbat`. `restless` has a spell on day 4, and one last."""
    steady = daily_wave(240)
    restless, new, gone = steady.copy(), steady.copy(), steady.copy()
    restless[96:108] = restless[-12:] = 1500
    new[:-10] = gone[100:] = np.nan
    with database.begin() as transaction:
        rows = hours_of(steady=steady, restless=restless, new=new, gone=gone)
        hours.put_reported(transaction, farm, rows)
        farms.change(transaction, farm, replace(farm.settings, policy=Policy.FBAT))
    settle(database, farm, 0)


@pytest.fixture
def every_kind(database, farm):
    """Alerts 1 to 8, raised a day apart from 15 March 2024 at 23:00. The first has resolved."""
    about = [
        ("7163", "heat", "high"),
        ("7163", "health", "normal"),
        ("FR 12/7", "rhythm", "low"),
        ("FR 12/7", "tag_silent", "normal"),
        (None, "herd", "normal"),
        (None, "feed_silent", "high"),
        ("FR 12/7", "heat", "high"),
        ("7163", "heat", "high"),
    ]
    advice = {"inseminate_from": "2024-03-16T04:00:00Z", "inseminate_until": "2024-03-16T16:00:00Z"}
    episodes = [
        Episode(
            cow=cow,
            kind=AlertKind(kind),
            priority=Priority(priority),
            summary=f"A {kind} alert.",
            evidence=advice if day == 0 else {},
            onset_hour=MARCH_15 + 24 * day + 20,
            signal_hours=(MARCH_15 + 24 * day + 22,),
            resolved_hour=MARCH_15 + 40 if day == 0 else None,
        )
        for day, (cow, kind, priority) in enumerate(about)
    ]
    with database.begin() as transaction:
        names.ensure(transaction, cows, farm.id, ["7163", "FR 12/7"])
        progress.claim(transaction, farm.id, wait=True)
        alert_writes.save_replay(transaction, farm, [], episodes, utc_now())
