"""The log of changes to alerts, which feeds the pollers and the outbox."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Row, func, insert, select

from herdpulse.store import alerts, enqueue, published
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables.of_notify import changes

_NUMBERING_LOCK = 0x66656564
_ALERTS_AT_ONCE = 5000


class Change(StrEnum):
    """What has happened to an alert."""

    OPENED = "alert.opened"
    UPDATED = "alert.updated"
    RESOLVED = "alert.resolved"


@dataclass(frozen=True, slots=True)
class Entry:
    """A logged change, and the alert as that change left it."""

    id: int
    type: Change
    changed_at: datetime
    alert: published.Alert


def record(transaction: Transaction, farm: Farm, changed: Mapping[int, Change]) -> None:
    """Log changes, by alert id, once they are written. Call it last in their transaction.

    From here to its commit the transaction is the farm's only writer of changes. So they become
    visible in the order of their ids, and a reader that has seen one has missed none before it.
    Locking another alert's row after this could deadlock with that row's writer.
    """
    if not changed:
        return
    transaction.execute(select(func.pg_advisory_xact_lock(_NUMBERING_LOCK, farm.id)))
    before = latest(transaction, farm)
    alert_ids = sorted(changed)
    for start in range(0, len(alert_ids), _ALERTS_AT_ONCE):
        batch = alerts.by_id(transaction, farm, alert_ids[start : start + _ALERTS_AT_ONCE])
        transaction.execute(
            insert(changes).values(farm_id=farm.id, changed_at=func.clock_timestamp()),
            [
                {
                    "alert_id": alert.id,
                    "type": changed[alert.id],
                    "alert": published.shown(alert).model_dump(mode="json"),
                }
                for alert in batch
            ],
        )
    enqueue.changes_after(transaction, farm, before)


def latest(transaction: Transaction, farm: Farm) -> int:
    """The id of the farm's last change; 0 if there has been none."""
    return transaction.scalar(select(func.max(changes.c.id)).filter_by(farm_id=farm.id)) or 0


def listed(transaction: Transaction, farm: Farm, *, after: int, limit: int) -> list[Entry]:
    """The farm's changes after the one with that id, oldest first."""
    query = select(changes).where(changes.c.farm_id == farm.id, changes.c.id > after)
    return [_entry(row) for row in transaction.execute(query.order_by(changes.c.id).limit(limit))]


def get(transaction: Transaction, change_id: int) -> Entry:
    """The change that a delivery tells of."""
    return _entry(transaction.execute(select(changes).filter_by(id=change_id)).one())


def _entry(row: Row[*tuple[Any, ...]]) -> Entry:
    alert = published.Alert.model_validate(row.alert)
    return Entry(row.id, Change(row.type), row.changed_at, alert)
