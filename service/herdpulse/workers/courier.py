"""Carry one message from the outbox to its endpoint, and record how that went.

1. Lease it, and commit.
2. Send it, with no transaction open.
3. Record the outcome, and commit.

A crash after 1 has it sent again, under the same id, when the lease runs out.
"""

import asyncio
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import structlog

from herdpulse.clock import Clock, utc_now
from herdpulse.notify import apprise, ntfy, webhook
from herdpulse.notify.attempts import Outcome, back_off
from herdpulse.notify.notes import Note
from herdpulse.notify.poster import Poster
from herdpulse.notify.webhook import Event
from herdpulse.pipeline.preferences import Channel
from herdpulse.settings import Settings
from herdpulse.store import endpoints, farms, outbox
from herdpulse.store.database import Database, Transaction
from herdpulse.store.deliveries import Delivery, DeliveryState, MessageType
from herdpulse.store.endpoints import Endpoint
from herdpulse.store.farms import Farm
from herdpulse.workers.composing import event_for, note_for

LEASE = timedelta(seconds=25)
"""Longer than any channel's time limit."""

BURST_FROM = 4
"""So many new alerts at once reach a person as one message."""

log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Parcel:
    """A message that is ready to go, and the leased deliveries that it stands for."""

    endpoint: Endpoint
    deliveries: Sequence[Delivery]
    message: Event | Note


class Courier:
    """Sends messages, any number at a time."""

    def __init__(self, database: Database, settings: Settings, clock: Clock = utc_now) -> None:
        self._database = database
        self._settings = settings
        self._clock = clock
        self._poster = Poster(settings.webhook_allow, clock)

    def take(self, endpoint_id: int) -> Parcel | None:
        """Lease the endpoint's next message, if one may go now. Blocks."""
        with self._database.begin() as transaction:
            endpoint = endpoints.find(transaction, endpoint_id, lock=True)
            if endpoint is None:
                return None
            farm, now = farms.get(transaction, endpoint.farm), self._clock()
            if not endpoint.is_receiving(now, farm.settings.timezone):
                return None
            while first := outbox.next_due(transaction, endpoint, now):
                may_merge = endpoint.target.channel.for_people and first.type is MessageType.OPENED
                burst = outbox.gathered(transaction, endpoint, now) if may_merge else []
                chosen = burst if len(burst) >= BURST_FROM else [first]
                if not outbox.skip_pointless(transaction, endpoint, chosen):
                    return self.pack(transaction, farm, endpoint, chosen)
            return None

    def pack(
        self, transaction: Transaction, farm: Farm, endpoint: Endpoint, chosen: Sequence[Delivery]
    ) -> Parcel:
        """Lease these deliveries, under the endpoint's lock, and write their message."""
        now = self._clock()
        leased = outbox.lease(transaction, chosen, now, now + LEASE)
        if not endpoint.target.channel.for_people:
            return Parcel(endpoint, leased, event_for(transaction, farm, leased[0]))
        note = note_for(transaction, farm, endpoint, leased, self._settings, now)
        return Parcel(endpoint, leased, note)

    async def deliver(self, parcel: Parcel) -> Outcome:
        """Make one attempt, and record it."""
        outcome = await self._send(parcel.endpoint, parcel.message)
        await asyncio.to_thread(self._record, parcel, outcome)
        return outcome

    async def _send(self, endpoint: Endpoint, message: Event | Note) -> Outcome:
        target, now = endpoint.target, self._clock()
        try:
            if isinstance(message, Event):
                secrets = endpoint.secrets_at(now)
                return await webhook.send(self._poster, target.url, message, secrets, now)
            if target.channel is Channel.NTFY:
                return await ntfy.send(self._poster, target.url, target.token, message)
            return await apprise.send(target.url, message, self._settings.webhook_allow)
        except Exception as error:
            log.exception("unexpected error in sending", endpoint=endpoint.id)
            return Outcome(f"unexpected {type(error).__name__}: see the service's log")

    def _record(self, parcel: Parcel, outcome: Outcome) -> None:
        now = self._clock()
        with self._database.begin() as transaction:
            endpoint = endpoints.find(transaction, parcel.endpoint.id, lock=True)
            if endpoint is None:
                return
            if outcome.gone:
                endpoint = replace(endpoint, disabled_reason="the receiver answered 410 Gone")
                endpoints.save(transaction, endpoint)
                outbox.abandon(transaction, endpoint)
            elif outcome.retry_after:
                until = max(now + outcome.retry_after, endpoint.paused_until or now)
                endpoints.save(transaction, replace(endpoint, paused_until=until))
            elif outcome.error is None and parcel.deliveries[0].type is MessageType.TEST:
                endpoints.save(transaction, replace(endpoint, paused_until=None))
            state, wait = _what_next(endpoint, parcel.deliveries, outcome)
            outbox.finish(
                transaction,
                parcel.deliveries,
                state,
                due_at=now + wait,
                status=outcome.status,
                error=outcome.error,
            )


def _what_next(
    endpoint: Endpoint, attempted: Sequence[Delivery], outcome: Outcome
) -> tuple[DeliveryState, timedelta]:
    if outcome.error is None:
        return DeliveryState.DELIVERED, timedelta()
    wait = back_off(min(delivery.attempts for delivery in attempted), random.random())
    if wait is None or endpoint.disabled_reason:
        return DeliveryState.FAILED, timedelta()
    return DeliveryState.PENDING, max(wait, outcome.retry_after or wait)
