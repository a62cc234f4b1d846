"""Working through the pending deliveries, by any number of workers.

A worker leases a delivery by moving its `due_at` on, and holds no lock while it sends. If it dies,
the delivery simply falls due again. What changes a delivery needs its endpoint's lock.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, exists, func, literal_column, select, true, update

from herdpulse.store.alerts import AlertState
from herdpulse.store.database import Transaction
from herdpulse.store.deliveries import Delivery, DeliveryState, MessageType, delivery_in
from herdpulse.store.endpoints import WITH_FARM, Endpoint, endpoint_in
from herdpulse.store.enqueue import GATHER, digest_alert_ids
from herdpulse.store.tables import alerts, farms
from herdpulse.store.tables.of_notify import deliveries, endpoints

# A literal, or a prepared statement could not use the index of pending rows.
_PENDING = deliveries.c.state == literal_column("'pending'")
_ENABLED = endpoints.c.disabled_reason.is_(None)

_earlier = deliveries.alias("earlier")


def _follows(*conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    """Whether such a message about the same alert comes before it, for the same endpoint."""
    before = (_earlier.c.endpoint_id == deliveries.c.endpoint_id, _earlier.c.id < deliveries.c.id)
    # Counted among its alert's few rows. A burst outruns the table's statistics, and with EXISTS
    # the planner then compares every waiting row with every other.
    count = select(func.count().filter(*before, *conditions))
    return count.where(_earlier.c.alert_id == deliveries.c.alert_id).scalar_subquery() > 0


_NEXT_OF_ITS_ALERT = _PENDING & (
    (deliveries.c.type == MessageType.OPENED) | ~_follows(_earlier.c.state == DeliveryState.PENDING)
)

_later = deliveries.alias("later")
_HAS_LATER_DIGEST = exists().where(
    _later.c.endpoint_id == deliveries.c.endpoint_id,
    _later.c.id > deliveries.c.id,
    _later.c.type == MessageType.DIGEST,
    _later.c.state == DeliveryState.PENDING,
)


@dataclass(frozen=True, slots=True)
class Depth:
    """How many messages wait, for whatever reason, and when the oldest was written."""

    pending: int
    oldest_at: datetime | None


def depth(transaction: Transaction) -> Depth:
    """The size of the outbox. It reads the pending rows alone, however long the log."""
    query = select(func.count(), func.min(deliveries.c.created_at)).join_from(deliveries, endpoints)
    return Depth(*transaction.execute(query.where(_PENDING, _ENABLED)).one())


def waiting(transaction: Transaction, now: datetime) -> list[tuple[Endpoint, ZoneInfo]]:
    """The endpoints that have a message due, each with its farm's time zone, in random order."""
    due = select(deliveries.c.endpoint_id).where(_NEXT_OF_ITS_ALERT, deliveries.c.due_at <= now)
    query = WITH_FARM.add_columns(farms.c.timezone).where(endpoints.c.id.in_(due), _ENABLED)
    rows = transaction.execute(query.order_by(func.random()))
    return [(endpoint_in(row), ZoneInfo(row.timezone)) for row in rows]


def skip_pointless(
    transaction: Transaction, endpoint: Endpoint, chosen: Sequence[Delivery]
) -> bool:
    """Spare people a false alert or a stale digest, and programs news of an alert never got.

    Returns whether any of the chosen was skipped.
    """
    pointless: ColumnElement[bool]
    if chosen[0].type is MessageType.DIGEST:
        why = "nothing was left to check, or a later digest takes its place"
        pointless = _HAS_LATER_DIGEST if digest_alert_ids(transaction, endpoint) else true()
    elif endpoint.target.channel.for_people:
        why = "the alert was dismissed or withdrawn first"
        pointless = exists().where(
            alerts.c.id == deliveries.c.alert_id,
            alerts.c.state.in_([AlertState.DISMISSED, AlertState.WITHDRAWN]),
        )
    else:
        why = "the alert's opening was never delivered"
        pointless = _follows(
            _earlier.c.type == MessageType.OPENED, _earlier.c.state == DeliveryState.FAILED
        )
    skipped = transaction.execute(
        update(deliveries)
        .where(_among(chosen), pointless)
        .values(state=DeliveryState.SKIPPED, error=why)
    )
    return skipped.rowcount > 0


def next_due(transaction: Transaction, endpoint: Endpoint, now: datetime) -> Delivery | None:
    """The endpoint's message that has been due longest, and follows no other of its alert."""
    query = select(deliveries).where(_of(endpoint), _NEXT_OF_ITS_ALERT, deliveries.c.due_at <= now)
    row = transaction.execute(query.order_by(deliveries.c.due_at, deliveries.c.id).limit(1)).first()
    return None if row is None else delivery_in(row)


def gathered(transaction: Transaction, endpoint: Endpoint, now: datetime) -> list[Delivery]:
    """The endpoint's openings that are due, or only wait for the rest of their burst."""
    gathering = (deliveries.c.attempts == 0) & (deliveries.c.due_at <= now + GATHER)
    query = select(deliveries).where(
        _of(endpoint),
        _PENDING,
        deliveries.c.type == MessageType.OPENED,
        (deliveries.c.due_at <= now) | gathering,
    )
    return [delivery_in(row) for row in transaction.execute(query)]


def lease(
    transaction: Transaction, chosen: Sequence[Delivery], now: datetime, until: datetime
) -> list[Delivery]:
    """Count an attempt at each, and keep other workers off them until then."""
    leased = transaction.execute(
        update(deliveries)
        .where(_among(chosen))
        .values(attempts=deliveries.c.attempts + 1, attempted_at=now, due_at=until)
        .returning(deliveries)
    )
    return [delivery_in(row) for row in leased]


def finish(
    transaction: Transaction,
    leased: Sequence[Delivery],
    state: DeliveryState,
    *,
    due_at: datetime,
    status: int | None,
    error: str | None,
) -> None:
    """Record how an attempt went, unless a later one has been started since."""
    transaction.execute(
        update(deliveries)
        .where(_among(leased), deliveries.c.attempted_at == leased[0].attempted_at)
        .values(state=state, due_at=due_at, status=status, error=error)
    )


def abandon(transaction: Transaction, endpoint: Endpoint) -> None:
    """Fail all that waits for an endpoint that has been disabled."""
    transaction.execute(
        update(deliveries)
        .where(_of(endpoint), _PENDING)
        .values(state=DeliveryState.FAILED, error="the endpoint was disabled")
    )


def _among(chosen: Sequence[Delivery]) -> ColumnElement[bool]:
    return deliveries.c.id.in_([delivery.id for delivery in chosen])


def _of(endpoint: Endpoint) -> ColumnElement[bool]:
    return deliveries.c.endpoint_id == endpoint.id
