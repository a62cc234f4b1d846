"""The `analyse` role: settle every farm that has work waiting. Any number may run at once."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial

import structlog

from herdpulse import metrics
from herdpulse.clock import Clock, utc_now
from herdpulse.errors import NotFoundError, UnavailableError
from herdpulse.pipeline.closing import CATCH_UP_WITHIN, first_open_hour
from herdpulse.pipeline.times import hour_of
from herdpulse.settings import Settings
from herdpulse.store import farms, feeds, partitions, progress, rejects, retention, sightings
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.feeds import Backlog
from herdpulse.workers import teacher
from herdpulse.workers.loop import Pulse, repeat
from herdpulse.workers.settle import compact, settle
from herdpulse.workers.watch import Rounds, watch

_POLL_S = 0.5
_SET_ASIDE = timedelta(minutes=1)
_TIDY_EVERY = timedelta(minutes=10)

log = structlog.get_logger()


class _StoppingError(Exception):
    """Abandons a long analysis, which the next start takes up again."""


class Analyser:
    """Closes and analyses hours, watches live feeds, trains models, and drops expired rows."""

    def __init__(self, database: Database, settings: Settings, clock: Clock = utc_now) -> None:
        self.pulse = Pulse("analyse")
        self._database = database
        self._settings = settings
        self._clock = clock
        self._stopping = asyncio.Event()
        self._failed_at: dict[str, datetime] = {}
        self._tidied_at: datetime | None = None
        self._rounds = Rounds()
        self._to_train: list[str] = []

    async def run(self, stopping: asyncio.Event) -> None:
        """Work until `stopping` is set."""
        self._stopping = stopping
        await repeat(partial(asyncio.to_thread, self.turn), self.pulse, stopping, every_s=_POLL_S)

    def turn(self) -> None:
        """Do what is due now. Blocks. One farm's failure does not hold up the others."""
        now = self._clock()
        with self._database.begin() as transaction:
            kafka = self._settings.kafka_bootstrap is not None
            caught_up_at = partitions.caught_up_at(transaction) if kafka else now
            backlogs = feeds.backlogs(transaction)
            closing = not partitions.fell_behind(transaction, now - CATCH_UP_WITHIN)
        self._rounds.advance(caught_up_at)
        with suppress(_StoppingError):
            # Every farm's hours come first, as alerts wait for them.
            ready = [each for each in backlogs if not self._is_set_aside(each.farm, now)]
            settled = [self._tend(each, caught_up_at, closing=closing) for each in ready]
            for each, due in zip(ready, settled, strict=True):
                self._watch(each, caught_up_at, settled=due)
            if self._tidied_at is None or now - self._tidied_at >= _TIDY_EVERY:
                self._tidy(now)
            # One a turn, so that training never keeps closed hours waiting for long.
            if self._to_train:
                self._attempt(self._to_train.pop(), partial(teacher.train_if_due, now=now))

    def _is_set_aside(self, farm: str, now: datetime) -> bool:
        return farm in self._failed_at and now - self._failed_at[farm] < _SET_ASIDE

    def _tend(self, backlog: Backlog, caught_up_at: datetime | None, *, closing: bool) -> bool:
        """Settle a farm if it is due, and say whether it was."""
        name, feed, oldest = backlog.farm, backlog.feed, backlog.oldest_uncounted
        open_hour = progress.THE_BEGINNING
        if feed and closing:
            open_hour = first_open_hour(feed, caught_up_at)
        due = backlog.revised or (oldest is not None and hour_of(oldest) < open_hour)
        if due:
            self._attempt(name, partial(self._settle, open_hour=open_hour))
        return due

    def _watch(self, backlog: Backlog, present: datetime | None, *, settled: bool) -> None:
        if present is not None and self._rounds.take(backlog.farm, backlog.feed, settled=settled):
            self._attempt(backlog.farm, partial(watch, present=present, now=self._clock()))

    def _settle(self, database: Database, farm: Farm, open_hour: int) -> None:
        settle(
            database, farm, open_hour, wait=False, on_progress=self._on_progress, clock=self._clock
        )

    def _attempt(self, name: str, work: Callable[[Database, Farm], None]) -> None:
        try:
            self._on_progress(0)
            with self._database.begin() as transaction:
                farm = farms.get(transaction, name)
            work(self._database, farm)
        except NotFoundError:
            log.info("farm removed meanwhile", farm=name)
        except (UnavailableError, _StoppingError):
            raise
        except Exception:
            log.exception("analysis failed, and will be tried again", farm=name)
            metrics.ANALYSIS_FAILURES.inc()
            self._failed_at[name] = self._clock()

    def _on_progress(self, _share: float) -> None:
        self.pulse.beat()
        if self._stopping.is_set():
            raise _StoppingError

    def _tidy(self, now: datetime) -> None:
        with self._database.begin() as transaction:
            sightings.expire(transaction, now - timedelta(self._settings.keep_bits_days))
            rejects.expire(transaction, now - timedelta(self._settings.keep_rejects_days))
            retention.expire_changes(transaction, now - timedelta(self._settings.keep_changes_days))
            self._to_train = teacher.farms_due(transaction, now)
            scattered = sightings.scattered(transaction)
        self._tidied_at = now
        for name, hour in scattered:
            self._attempt(name, partial(compact, hour=hour))
