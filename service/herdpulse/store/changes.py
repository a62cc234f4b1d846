"""The log of changes to alerts, which feeds the pollers and the outbox."""

from collections.abc import Mapping
from enum import StrEnum

from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm


class Change(StrEnum):
    """What has happened to an alert."""

    OPENED = "alert.opened"
    UPDATED = "alert.updated"
    RESOLVED = "alert.resolved"


def record(transaction: Transaction, farm: Farm, changed: Mapping[int, Change]) -> None:
    """Log changes, by alert id, once they are written. Call it last in their transaction."""
