"""The message for a delivery. A program gets the alert as it was then, a person as it is now."""

from collections.abc import Sequence
from datetime import datetime

from herdpulse.notify import buttons
from herdpulse.notify.notes import Mention, Note, Writer
from herdpulse.notify.webhook import Event
from herdpulse.pipeline.preferences import Channel
from herdpulse.settings import Settings
from herdpulse.store import alerts, changes, enqueue
from herdpulse.store.database import Transaction
from herdpulse.store.deliveries import Delivery, MessageType
from herdpulse.store.endpoints import Endpoint
from herdpulse.store.farms import Farm


def event_for(transaction: Transaction, farm: Farm, delivery: Delivery) -> Event:
    """A webhook's event, which is the same on every attempt."""
    origin = {"farm": farm.name, "simulated": farm.simulated}
    if delivery.change_id is None:
        return Event(delivery.message_id, delivery.type, delivery.created_at, origin)
    change = changes.get(transaction, delivery.change_id)
    return Event(delivery.message_id, delivery.type, change.changed_at, dict(change.alert) | origin)


def note_for(
    transaction: Transaction,
    farm: Farm,
    endpoint: Endpoint,
    deliveries: Sequence[Delivery],
    settings: Settings,
    now: datetime,
) -> Note:
    """One note for a test, a digest, an alert or a burst of alerts."""
    public_url = str(settings.public_url).rstrip("/") if settings.public_url else None
    writer = Writer(farm.name, farm.simulated, public_url)
    if deliveries[0].type is MessageType.TEST:
        return writer.test()
    if deliveries[0].type is MessageType.DIGEST:
        to_check = enqueue.digest_alert_ids(transaction, endpoint)
        return writer.digest(_mentions(transaction, farm, to_check))
    opened = _mentions(transaction, farm, [each.alert_id for each in deliveries if each.alert_id])
    if len(opened) > 1:
        return writer.burst(opened)
    (alert,) = opened
    if public_url is None or endpoint.target.channel is not Channel.NTFY:
        return writer.alert(alert, {})
    return writer.alert(
        alert, buttons.urls(public_url, endpoint.id, alert.id, endpoint.secret, now)
    )


def _mentions(transaction: Transaction, farm: Farm, alert_ids: Sequence[int]) -> list[Mention]:
    return [
        Mention(
            id=alert.id,
            kind=alert.episode.kind,
            priority=alert.episode.priority,
            sentence=alert.sentence,
            over=alert.resolved_at is not None,
        )
        for alert in alerts.by_id(transaction, farm, alert_ids)
    ]
