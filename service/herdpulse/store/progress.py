"""How far each farm has been analysed, what must be analysed again, and who is doing it."""

from sqlalchemy import delete, exists, insert, select, update

from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.store.database import Transaction
from herdpulse.store.tables import progress, revisions

THE_BEGINNING = 0
"""An hour before all data."""


def begin(transaction: Transaction, farm_id: int) -> None:
    """Start the record of a new farm."""
    transaction.execute(insert(progress).values(farm_id=farm_id))


def claim(transaction: Transaction, farm_id: int, *, wait: bool) -> bool:
    """Become the farm's only analyser until the transaction ends. Never holds up ingest.

    Without `wait`, returns False at once if another has the farm.
    """
    query = select(progress.c.farm_id).where(progress.c.farm_id == farm_id)
    return transaction.scalar(query.with_for_update(skip_locked=not wait)) is not None


def revise(transaction: Transaction, farm_id: int, from_hour: int) -> None:
    """Ask for the farm to be analysed from this hour on. Needs no claim."""
    transaction.execute(insert(revisions).values(farm_id=farm_id, from_hour=start_of(from_hour)))


def is_revised(transaction: Transaction, farm_id: int) -> bool:
    """Whether any such request is waiting."""
    return bool(transaction.scalar(select(exists().where(revisions.c.farm_id == farm_id))))


def take_revisions(transaction: Transaction, farm_id: int) -> int | None:
    """Take on every request, under a claim. Returns the hour to start from, or None for no work."""
    asked = transaction.scalars(
        delete(revisions).where(revisions.c.farm_id == farm_id).returning(revisions.c.from_hour)
    ).all()
    if not asked:
        return None
    return min(hour_of(min(asked)), analysed_until(transaction, farm_id) or THE_BEGINNING)


def analysed_until(transaction: Transaction, farm_id: int) -> int | None:
    """The first hour not yet analysed; None if none has been."""
    until = transaction.scalar(
        select(progress.c.analysed_until).where(progress.c.farm_id == farm_id)
    )
    return None if until is None else hour_of(until)


def advance(transaction: Transaction, farm_id: int, until: int | None) -> None:
    """Record, under a claim, that every hour before `until` is analysed."""
    moment = None if until is None else start_of(until)
    transaction.execute(
        update(progress).where(progress.c.farm_id == farm_id).values(analysed_until=moment)
    )
