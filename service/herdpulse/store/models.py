"""The versions of a farm's learned threshold and F-FBAT model."""

from dataclasses import asdict, dataclass, fields
from datetime import datetime
from typing import Any

from sqlalchemy import Row, func, insert, select

from herdpulse.methods import FuzzyFbat
from herdpulse.pipeline.teaching import Taught
from herdpulse.store.database import Transaction
from herdpulse.store.tables.of_learning import models

DEFAULTS = 0
"""The version that every farm starts with. It is not stored."""

MAX_VERSION = 2**31 - 1


@dataclass(frozen=True, slots=True)
class Version:
    """The outcome of one training. `parent` is the version that was then in force."""

    number: int
    parent: int
    trained_at: datetime
    taught: Taught


def add(
    transaction: Transaction, farm_id: int, parent: int, taught: Taught, now: datetime
) -> Version:
    """Store the next version, without putting it in force. Needs the farm's lock."""
    latest = select(func.max(models.c.version)).where(models.c.farm_id == farm_id)
    number = (transaction.scalar(latest) or DEFAULTS) + 1
    columns = asdict(taught)
    columns |= columns.pop("model")
    transaction.execute(
        insert(models).values(
            farm_id=farm_id, version=number, parent=parent, trained_at=now, **columns
        )
    )
    return Version(number, parent, now, taught)


def find(transaction: Transaction, farm_id: int, number: int) -> Taught | None:
    """What a version holds; None for the defaults, and for a version that does not exist."""
    if number == DEFAULTS:
        return None
    query = select(models).where(models.c.farm_id == farm_id, models.c.version == number)
    row = transaction.execute(query).first()
    return None if row is None else _taught(row)


def listed(transaction: Transaction, farm_id: int) -> list[Version]:
    """The stored versions, newest first."""
    query = select(models).where(models.c.farm_id == farm_id).order_by(models.c.version.desc())
    return [
        Version(row.version, row.parent, row.trained_at, _taught(row))
        for row in transaction.execute(query)
    ]


def _taught(row: Row[*tuple[Any, ...]]) -> Taught:
    return Taught(
        threshold=row.threshold,
        model=FuzzyFbat(**{field.name: getattr(row, field.name) for field in fields(FuzzyFbat)}),
        events=row.events,
        dismissals=row.dismissals,
        abnormal_recall=row.abnormal_recall,
        normal_recall=row.normal_recall,
        objection=row.objection,
    )
