"""Dropping the old part of the log of changes to alerts."""

from datetime import datetime

from sqlalchemy import delete, exists, func, select

from herdpulse.store.database import Transaction
from herdpulse.store.tables import alerts
from herdpulse.store.tables.of_notify import changes, deliveries


def expire_changes(transaction: Transaction, before: datetime) -> int:
    """Drop the changes of alerts that were over, and last changed, before a moment.

    The alerts themselves stay, as does a change that a delivery tells of. Returns how many went.
    """
    # Ids follow time, so this bound keeps the search to the old end of the primary key.
    log = changes.alias()
    first_recent = select(log.c.id).where(log.c.changed_at >= before).order_by(log.c.id).limit(1)
    beyond_all = select(func.max(log.c.id) + 1)
    old = select(changes.c.id).where(
        changes.c.id < func.coalesce(first_recent.scalar_subquery(), beyond_all.scalar_subquery()),
        exists().where(
            alerts.c.id == changes.c.alert_id,
            alerts.c.resolved_at.is_not(None) | alerts.c.withdrawn,
            alerts.c.updated_at < before,
        ),
        ~exists().where(deliveries.c.change_id == changes.c.id),
    )
    unlocked = changes.c.id.in_(old.with_for_update(skip_locked=True))
    return transaction.execute(delete(changes).where(unlocked)).rowcount
