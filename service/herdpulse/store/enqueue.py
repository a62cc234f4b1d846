"""Putting messages into the outbox: who is to hear of what."""

from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, any_, case, func, insert, select, update

from herdpulse.pipeline.alerts import Priority
from herdpulse.pipeline.preferences import Channel
from herdpulse.store.alerts import TO_CHECK
from herdpulse.store.database import Transaction
from herdpulse.store.deliveries import Delivery, DeliveryState, MessageType, delivery_in
from herdpulse.store.endpoints import Endpoint
from herdpulse.store.farms import Farm
from herdpulse.store.tables import alerts
from herdpulse.store.tables.of_notify import changes, deliveries, endpoints

NEWS_WITHIN = timedelta(hours=12)
"""An alert that is older than this when it is stored is history, and is never pushed."""

GATHER = timedelta(seconds=3)
"""How long a message for a person waits for others of the same burst."""

_IS_NEWS = alerts.c.created_at - alerts.c.raised_at <= NEWS_WITHIN
_OF_A_WANTED_KIND = (func.cardinality(endpoints.c.kinds) == 0) | (
    alerts.c.kind == any_(endpoints.c.kinds)
)
_FOR_PEOPLE = endpoints.c.channel.in_([channel for channel in Channel if channel.for_people])


def changes_after(transaction: Transaction, farm: Farm, change_id: int) -> None:
    """Address the changes just logged to the farm's endpoints.

    An opening goes to those whose filters it passes. Later changes go to the programs among them.
    """
    # Locked, so that none is removed between here and the insert.
    enabled = transaction.scalars(
        select(endpoints.c.id)
        .where(endpoints.c.farm_id == farm.id, endpoints.c.disabled_reason.is_(None))
        .with_for_update(read=True, key_share=True)
    ).all()
    if not enabled:
        return
    urgent_enough = _rank(alerts.c.priority) >= _rank(endpoints.c.min_priority)
    was_told = (
        select(func.bool_or(deliveries.c.endpoint_id == endpoints.c.id))
        .where(deliveries.c.alert_id == changes.c.alert_id)
        .scalar_subquery()
    )
    wanted = case(
        (changes.c.type == MessageType.OPENED, _IS_NEWS & _OF_A_WANTED_KIND & urgent_enough),
        else_=~_FOR_PEOPLE & was_told,
    )
    messages = (
        select(
            changes.c.farm_id,
            endpoints.c.id.label("endpoint_id"),
            changes.c.alert_id,
            changes.c.id.label("change_id"),
            changes.c.type,
            case((_FOR_PEOPLE, changes.c.changed_at + GATHER), else_=func.now()).label("due_at"),
        )
        .select_from(changes.join(alerts).join(endpoints, endpoints.c.id.in_(enabled)))
        .where(changes.c.farm_id == farm.id, changes.c.id > change_id, wanted)
        .order_by(changes.c.id)
    )
    transaction.execute(insert(deliveries).from_select(messages.selected_columns.keys(), messages))


def message(
    transaction: Transaction, farm: Farm, endpoint: Endpoint, about: MessageType, now: datetime
) -> Delivery:
    """Add a message that is about no single alert."""
    added = transaction.execute(
        insert(deliveries)
        .values(farm_id=farm.id, endpoint_id=endpoint.id, type=about, due_at=now)
        .returning(deliveries)
    )
    return delivery_in(added.one())


def again(transaction: Transaction, delivery: Delivery, now: datetime) -> None:
    """Start a message afresh under its old id. Needs the endpoint's lock.

    Its alert's later messages follow it again, so that the receiver ends with the latest.
    """
    chosen = deliveries.c.id == delivery.id
    if delivery.alert_id is not None:
        chosen = (deliveries.c.alert_id == delivery.alert_id) & (deliveries.c.id >= delivery.id)
    transaction.execute(
        update(deliveries)
        .where(deliveries.c.endpoint_id == delivery.endpoint_id, chosen)
        .values(state=DeliveryState.PENDING, due_at=now, attempts=0)
        .values(attempted_at=None, status=None, error=None)
    )


def digest_alert_ids(transaction: Transaction, endpoint: Endpoint) -> list[int]:
    """The alerts of the endpoint's kinds that are still to check, whatever their priority."""
    query = (
        select(alerts.c.id)
        .join_from(endpoints, alerts, alerts.c.farm_id == endpoints.c.farm_id)
        .where(endpoints.c.id == endpoint.id, alerts.c.state.in_(TO_CHECK))
        .where(_IS_NEWS, _OF_A_WANTED_KIND)
    )
    return list(transaction.scalars(query))


def _rank(priority: ColumnElement[str]) -> ColumnElement[int]:
    return case({each.value: each.rank for each in Priority}, value=priority)
