"""The `analyse` role: settle every farm that has work waiting. Any number may run at once."""

import asyncio
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial

import structlog

from herdpulse.clock import Clock, utc_now
from herdpulse.errors import NotFoundError, UnavailableError
from herdpulse.pipeline.closing import first_open_hour
from herdpulse.pipeline.times import hour_of
from herdpulse.settings import Settings
from herdpulse.store import farms, feeds, partitions, progress, rejects, sightings
from herdpulse.store.database import Database
from herdpulse.workers.loop import Pulse, repeat
from herdpulse.workers.settle import settle

_POLL_S = 0.5
_SET_ASIDE = timedelta(minutes=1)
_EXPIRE_EVERY = timedelta(minutes=10)

log = structlog.get_logger()


class _StoppingError(Exception):
    """Abandons a long analysis, which the next start takes up again."""


class Analyser:
    """Closes hours, analyses them, and drops what has outlived its retention."""

    def __init__(self, database: Database, settings: Settings, clock: Clock = utc_now) -> None:
        self.pulse = Pulse("analyse")
        self._database = database
        self._settings = settings
        self._clock = clock
        self._stopping = asyncio.Event()
        self._failed_at: dict[str, datetime] = {}
        self._expired_at: datetime | None = None

    async def run(self, stopping: asyncio.Event) -> None:
        """Work until `stopping` is set."""
        self._stopping = stopping
        await repeat(partial(asyncio.to_thread, self.turn), self.pulse, stopping, every_s=_POLL_S)

    def turn(self) -> None:
        """Do what is due now. Blocks. One farm's failure does not hold up the others."""
        now = self._clock()
        with suppress(_StoppingError):
            for name, open_hour in self._due(now):
                if name not in self._failed_at or now - self._failed_at[name] >= _SET_ASIDE:
                    self._settle(name, open_hour)
        if self._expired_at is None or now - self._expired_at >= _EXPIRE_EVERY:
            self._expire(now)

    def _due(self, now: datetime) -> list[tuple[str, int]]:
        """The farms with work, each with its first open hour."""
        with self._database.begin() as transaction:
            kafka = self._settings.kafka_bootstrap is not None
            caught_up_at = partitions.caught_up_at(transaction) if kafka else now
            backlogs = feeds.backlogs(transaction)
        due = []
        for backlog in backlogs:
            feed, oldest = backlog.feed, backlog.oldest_uncounted
            open_hour = first_open_hour(feed, caught_up_at) if feed else progress.THE_BEGINNING
            if backlog.revised or (oldest is not None and hour_of(oldest) < open_hour):
                due.append((backlog.farm, open_hour))
        return due

    def _settle(self, name: str, open_hour: int) -> None:
        try:
            self._on_progress(0)
            with self._database.begin() as transaction:
                farm = farms.get(transaction, name)
            settle(self._database, farm, open_hour, wait=False, on_progress=self._on_progress)
        except NotFoundError:
            log.info("farm removed meanwhile", farm=name)
        except (UnavailableError, _StoppingError):
            raise
        except Exception:
            log.exception("analysis failed, and will be tried again", farm=name)
            self._failed_at[name] = self._clock()

    def _on_progress(self, _share: float) -> None:
        self.pulse.beat()
        if self._stopping.is_set():
            raise _StoppingError

    def _expire(self, now: datetime) -> None:
        with self._database.begin() as transaction:
            sightings.expire(transaction, now - timedelta(self._settings.keep_bits_days))
            rejects.expire(transaction, now - timedelta(self._settings.keep_rejects_days))
        self._expired_at = now
