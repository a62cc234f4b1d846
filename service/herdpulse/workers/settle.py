"""Bring one farm up to date: count its closed hours, score them, and revise its alerts."""

from collections.abc import Callable
from typing import TypeAlias

from herdpulse.clock import Clock, utc_now
from herdpulse.pipeline import engine
from herdpulse.pipeline.alerts import EQUIPMENT_KINDS, AlertKind, Episode
from herdpulse.pipeline.rejects import Reason, Rejects, Sample
from herdpulse.pipeline.scores import MAX_FILLED_HOURS
from herdpulse.pipeline.staff_closings import closed_by_staff
from herdpulse.pipeline.times import start_of
from herdpulse.store import (
    alert_writes,
    alerts,
    farms,
    hours,
    lookback,
    progress,
    rejects,
    rulebook,
    scores,
    sightings,
    tuning,
)
from herdpulse.store.database import Database, Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span

OnProgress: TypeAlias = Callable[[float], None]
"""Told the share done, from 0 to 1, between steps. If it raises, nothing is changed."""

_BLOCK_HOURS = 60 * 24
_ENGINE_KINDS = frozenset(AlertKind) - EQUIPMENT_KINDS


def settle(
    database: Database,
    farm: Farm,
    first_open_hour: int,
    *,
    wait: bool = True,
    on_progress: OnProgress = lambda _: None,
    clock: Clock = utc_now,
) -> None:
    """Close the hours before `first_open_hour`, and analyse all that is new or revised.

    One transaction holds it all, so an hour is never seen without its scores and alerts. If another
    process is settling the farm, this waits its turn or, without `wait`, does nothing.
    """
    with database.begin() as transaction:
        if not progress.claim(transaction, farm.id, wait=wait):
            return
        for hour in sightings.uncounted_hours(transaction, farm, first_open_hour):
            on_progress(0)
            _count(transaction, farm, hour)
        start = progress.take_revisions(transaction, farm.id)
        if start is not None:
            # Read again, as a revision just taken may stand for a change of settings.
            _replay(transaction, farms.get(transaction, farm.name), start, on_progress, clock)


def compact(database: Database, farm: Farm, hour: int) -> None:
    """Unite what has come of an hour so far, unless another process has the farm."""
    with database.begin() as transaction:
        if progress.claim(transaction, farm.id, wait=False):
            sightings.compact(transaction, farm, hour)


def _count(transaction: Transaction, farm: Farm, hour: int) -> None:
    merged = sightings.merge(transaction, farm, hour)
    budgets = merged.union.budgets(farm.settings.max_gap_s)
    hours.put_counted(transaction, farm, hour, budgets, merged.sealed_tags)
    why = f"the hour from {start_of(hour):%Y-%m-%dT%H:%MZ} is past revising, and stays as it is"
    refused = Rejects()
    refused.add(Reason.TOO_LATE, merged.too_late_s, [Sample(why)])
    rejects.add(transaction, farm, rejects.Source.LATE, refused)


def _replay(
    transaction: Transaction, farm: Farm, start: int, on_progress: OnProgress, clock: Clock
) -> None:
    """Rewind the alerts to `start`, and run the engine from there to the farm's last hour.

    Each stretch is judged by the rules of its own time, so that only new data changes an alert.
    """
    end = tuning.next_hour(transaction, farm.id)
    start = min(start, end)
    turns = rulebook.turns(transaction, farm.id, start)
    known = alerts.running_since(transaction, farm, start - engine.MEMORY_HOURS, _ENGINE_KINDS)
    rewound = (alert.episode.before(start) for alert in known if not alert.withdrawn)
    episodes: list[Episode] = [episode for episode in rewound if episode is not None]
    scores.remove(transaction, farm, Span(start))
    lookback.renew(transaction, farm, start, end)

    first = _next_due(transaction, farm, start)
    block_start = first
    while block_start < end:
        on_progress((block_start - first) / (end - first))
        next_turn = next((hour for hour in turns.hours if hour > block_start), end)
        block_end = min(block_start + _BLOCK_HOURS, next_turn, end)
        analysis = engine.analyse(
            lookback.read(transaction, farm, block_start - engine.LOOKBACK_HOURS, block_end),
            rulebook.rules_at(transaction, farm.id, block_start),
            start=block_start,
            end=block_end,
            earlier=closed_by_staff(episodes, turns.closings, block_start),
        )
        scores.add(transaction, farm, analysis.scores)
        episodes = analysis.episodes
        block_start = _next_due(transaction, farm, block_end)

    progress.advance(transaction, farm.id, None if end == progress.THE_BEGINNING else end)
    episodes = closed_by_staff(episodes, turns.closings, end)
    alert_writes.save_replay(transaction, farm, known, episodes, clock())


def _next_due(transaction: Transaction, farm: Farm, hour: int) -> int:
    """`hour`, or the end of the gap in the data that it lies in."""
    return max(hour, hours.first_hour(transaction, farm, hour - MAX_FILLED_HOURS) or hour)
