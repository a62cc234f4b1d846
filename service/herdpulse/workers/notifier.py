"""The `notify` role: send what is in the outbox. Any number may run at once.

Each endpoint with messages due gets a lane: a task that sends them one after another. So one that
hangs holds up only its own lane. While a webhook's backlog lasts, each turn gives it another.
"""

import asyncio
from dataclasses import replace
from datetime import datetime, timedelta

import structlog

from herdpulse import metrics
from herdpulse.clock import Clock, utc_now
from herdpulse.errors import UnavailableError
from herdpulse.pipeline.preferences import Channel
from herdpulse.settings import Settings
from herdpulse.store import deliveries, endpoints, enqueue, farms, outbox
from herdpulse.store.database import Database, Transaction
from herdpulse.store.deliveries import MessageType
from herdpulse.store.endpoints import Endpoint
from herdpulse.workers.courier import Courier
from herdpulse.workers.loop import Pulse, repeat

_POLL_S = 0.5
_EXPIRE_EVERY = timedelta(minutes=10)
_LANES_PER_WEBHOOK = 4
# A lane costs a socket, or for Apprise a process.
_MAX_ENDPOINTS_AT_ONCE = {Channel.WEBHOOK: 128, Channel.NTFY: 128, Channel.APPRISE: 8}

log = structlog.get_logger()


class Notifier:
    """Sends messages, starts the digests, and drops the old part of the delivery log."""

    def __init__(self, database: Database, settings: Settings, clock: Clock = utc_now) -> None:
        self.pulse = Pulse("notify")
        self._database = database
        self._settings = settings
        self._clock = clock
        self._courier = Courier(database, settings, clock)
        self._stopping = asyncio.Event()
        self._lanes: dict[asyncio.Task[None], Endpoint] = {}
        self._expired_at: datetime | None = None

    async def run(self, stopping: asyncio.Event) -> None:
        """Work until `stopping` is set, and then finish the attempts that are under way."""
        self._stopping = stopping
        await repeat(self.turn, self.pulse, stopping, every_s=_POLL_S)
        await self.drained()

    async def turn(self) -> None:
        """Start on what is due now, without waiting for any of it."""
        for endpoint in await asyncio.to_thread(self._due):
            if self._has_room_for(endpoint):
                lane = asyncio.create_task(self._work_through(endpoint.id))
                self._lanes[lane] = endpoint
                lane.add_done_callback(self._lanes.pop)

    async def drained(self) -> None:
        """Wait until what has been started is done."""
        await asyncio.gather(*self._lanes)

    def _has_room_for(self, endpoint: Endpoint) -> bool:
        channel = endpoint.target.channel
        busy = [each.id for each in self._lanes.values() if each.target.channel is channel]
        if endpoint.id in busy:
            return not channel.for_people and busy.count(endpoint.id) < _LANES_PER_WEBHOOK
        return len(set(busy)) < _MAX_ENDPOINTS_AT_ONCE[channel]

    async def _work_through(self, endpoint_id: int) -> None:
        try:
            while not self._stopping.is_set():
                parcel = await asyncio.to_thread(self._courier.take, endpoint_id)
                if parcel is None:
                    return
                outcome = await self._courier.deliver(parcel)
                about = log.bind(endpoint=endpoint_id, delivery=parcel.deliveries[0].id)
                if outcome.error is None:
                    metrics.DELIVERY_ATTEMPTS.labels("delivered").inc()
                    about.info("delivered")
                else:
                    metrics.DELIVERY_ATTEMPTS.labels("failed").inc()
                    about.warning("not delivered", cause=outcome.error)
        except UnavailableError as error:
            log.warning("sending interrupted", endpoint=endpoint_id, cause=str(error))
        except Exception:
            log.exception("sending failed, and will be tried again", endpoint=endpoint_id)

    def _due(self) -> list[Endpoint]:
        now = self._clock()
        with self._database.begin() as transaction:
            for endpoint in endpoints.take_due_digests(transaction, now):
                _start_digest(transaction, endpoint, now)
            waiting = outbox.waiting(transaction, now)
        if self._expired_at is None or now - self._expired_at >= _EXPIRE_EVERY:
            self._expired_at = now
            with self._database.begin() as transaction:
                deliveries.expire(transaction, now - timedelta(self._settings.keep_deliveries_days))
        return [endpoint for endpoint, zone in waiting if endpoint.is_receiving(now, zone)]


def _start_digest(transaction: Transaction, endpoint: Endpoint, now: datetime) -> None:
    farm = farms.get(transaction, endpoint.farm)
    if not endpoint.disabled_reason and enqueue.digest_alert_ids(transaction, endpoint):
        enqueue.message(transaction, farm, endpoint, MessageType.DIGEST, now)
    due_at = endpoint.preferences.next_digest(now, farm.settings.timezone)
    endpoints.save(transaction, replace(endpoint, digest_due_at=due_at))
