"""Cows: their own settings, and where each one stands now."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Row, Select, exists, func, or_, select, true, update

from herdpulse.errors import NotFoundError
from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.names import is_name
from herdpulse.pipeline.rules import CowRules
from herdpulse.store.alerts import TO_CHECK
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import alerts, assignments, cows, events, hours, positions, tags
from herdpulse.store.tags import wearer


@dataclass(frozen=True, slots=True)
class Position:
    """A tag's latest fix."""

    seen_at: datetime
    x: float
    y: float
    zone: Zone


@dataclass(frozen=True, slots=True)
class Cow:
    """A cow as she stands now. `first_hour` and `last_hour` are the starts of her stored hours."""

    id: int
    name: str
    rules: CowRules
    tag: str | None
    position: Position | None
    first_hour: datetime | None
    last_hour: datetime | None
    alerts_to_check: int


def get(transaction: Transaction, farm: Farm, name: str) -> Cow:
    """The cow called `name`. Raises `NotFoundError`."""
    query = _cows(farm).where(cows.c.name == name)
    row = transaction.execute(query).first() if is_name(name) else None
    if row is None:
        raise NotFoundError(f"farm {farm.name!r} has no cow {name!r}")
    return _cow(row)


def listed(
    transaction: Transaction, farm: Farm, *, after: str = "", limit: int | None = None
) -> list[Cow]:
    """The herd in order of name.

    A name that only ever stood in for a tag, all of whose hours went to another cow, is left out.
    """
    is_real = or_(
        *(exists().where(table.c.cow_id == cows.c.id) for table in (assignments, hours, events))
    )
    query = _cows(farm).where(cows.c.name > after, is_real).order_by(cows.c.name).limit(limit)
    return [_cow(row) for row in transaction.execute(query)]


def change(transaction: Transaction, cow: Cow, rules: CowRules) -> None:
    """Store a cow's own settings. They apply to hours analysed from now on."""
    transaction.execute(update(cows).where(cows.c.id == cow.id).values(asdict(rules)))


def _cows(farm: Farm) -> Select[*tuple[Any, ...]]:
    worn = (
        select(tags.c.name.label("tag"), *positions.c["seen_at", "x", "y", "zone"])
        .select_from(assignments.join(tags).outerjoin(positions))
        .where(assignments.c.cow_id == cows.c.id, wearer(tags.c.id, func.now()) == cows.c.id)
        .order_by(positions.c.seen_at.desc().nulls_last())
        .limit(1)
        .lateral()
    )
    hers = hours.c.cow_id == cows.c.id
    to_check = select(func.count()).where(
        alerts.c.cow_id == cows.c.id, alerts.c.state.in_(TO_CHECK)
    )
    return (
        select(
            cows,
            worn,
            select(func.min(hours.c.hour)).where(hers).label("first_hour"),
            select(func.max(hours.c.hour)).where(hers).label("last_hour"),
            to_check.label("alerts_to_check"),
        )
        .select_from(cows.outerjoin(worn, true()))
        .where(cows.c.farm_id == farm.id)
    )


def _cow(row: Row[*tuple[Any, ...]]) -> Cow:
    return Cow(
        id=row.id,
        name=row.name,
        rules=CowRules(threshold=row.threshold),
        tag=row.tag,
        position=Position(row.seen_at, row.x, row.y, Zone(row.zone)) if row.seen_at else None,
        first_hour=row.first_hour,
        last_hour=row.last_hour,
        alerts_to_check=row.alerts_to_check,
    )
