"""Changing what a cow has of her own. Each change applies to the hours still to come."""

from dataclasses import asdict
from datetime import datetime

from sqlalchemy import func, insert, select, update

from herdpulse.errors import InputError
from herdpulse.pipeline.times import start_of
from herdpulse.store import alert_writes, cows, farms, tuning
from herdpulse.store.cows import Cow, CowSettings
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import cows as herd
from herdpulse.store.tables.of_learning import mutes


def lock(transaction: Transaction, farm: Farm, name: str) -> Cow:
    """Read a cow in order to change her. Waits for an analysis of the farm that is under way."""
    farms.lock(transaction, farm.name)
    return cows.get(transaction, farm, name)


def change(transaction: Transaction, farm: Farm, cow: Cow, settings: CowSettings) -> None:
    """Store her settings."""
    old = cow.settings
    if (old.threshold, old.sensitivity) != (settings.threshold, settings.sensitivity):
        outgoing = {"threshold": old.threshold, "sensitivity": old.sensitivity}
        tuning.keep(transaction, farm.id, cow.id, outgoing)
    if old != settings:
        transaction.execute(update(herd).where(herd.c.id == cow.id).values(asdict(settings)))


def mute(
    transaction: Transaction, farm: Farm, cow: Cow, until: datetime | None, now: datetime
) -> None:
    """Resolve her alerts, and raise no more until a time or until she is unmuted."""
    if until is not None and until <= now:
        raise InputError(f"cannot mute her until {until:%Y-%m-%dT%H:%MZ}: that is in the past")
    hers = update(mutes).where(mutes.c.cow_id == cow.id, tuning.mute_holds(now))
    if not transaction.execute(hers.values(until=until)).rowcount:
        hour = tuning.next_hour(transaction, farm.id)
        transaction.execute(insert(mutes).values(cow_id=cow.id, since=start_of(hour), until=until))
        alert_writes.close_all(transaction, farm, cow.id, hour, now)


def unmute(transaction: Transaction, farm: Farm, cow: Cow, now: datetime) -> None:
    """End her mute, if she has one. The hours that it covered stay muted."""
    end = min(start_of(tuning.next_hour(transaction, farm.id)), now)
    transaction.execute(
        update(mutes)
        .where(mutes.c.cow_id == cow.id, tuning.mute_holds(now))
        .values(until=func.greatest(mutes.c.since, end))
    )


def set_gone(transaction: Transaction, farm: Farm, cow: Cow, gone: bool, now: datetime) -> None:
    """Take her out of the herd, resolving her alerts, or bring her back. Her history stays."""
    if gone == cow.gone:
        return
    hour, hers = tuning.next_hour(transaction, farm.id), herd.c.id == cow.id
    if not gone:
        # Or a replay would raise the alerts of the time when she was away.
        until = func.greatest(herd.c.gone_at, min(start_of(hour), now))
        away = select(herd.c.id, herd.c.gone_at, until).where(hers)
        transaction.execute(insert(mutes).from_select(["cow_id", "since", "until"], away))
    transaction.execute(update(herd).where(hers).values(gone_at=start_of(hour) if gone else None))
    if gone:
        alert_writes.close_all(transaction, farm, cow.id, hour, now)
