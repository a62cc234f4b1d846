"""Cows, as each one stands now. `cow_writes` changes them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Row, Select, exists, func, or_, select, true

from herdpulse.errors import NotFoundError
from herdpulse.pipeline.alerts import COW_KINDS, AlertKind
from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.names import is_name
from herdpulse.pipeline.status import Status, cow_status, farm_present
from herdpulse.store import feeds, tuning
from herdpulse.store.alerts import TO_CHECK
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.hours import last_hour
from herdpulse.store.tables import alerts, assignments, cows, events, hours, positions, tags
from herdpulse.store.tables.of_learning import mutes
from herdpulse.store.tags import wearer


@dataclass(frozen=True, slots=True)
class Position:
    """A tag's latest fix."""

    seen_at: datetime
    x: float
    y: float
    zone: Zone


@dataclass(frozen=True, slots=True)
class CowSettings:
    """What she has of her own. A threshold or sensitivity of None is the farm's."""

    nickname: str | None = None
    threshold: float | None = None
    sensitivity: float | None = None


@dataclass(frozen=True, slots=True)
class Cow:
    """A cow as she stands now.

    Attributes:
        muted_until: None also while she is muted with no end.
        first_hour: The start of her first stored hour.
        last_hour: That of her last.
        alerts_to_check: Her open and acknowledged alerts, but for those about her tag.
        tag_silent: Whether there is one of those that has not resolved.
    """

    id: int
    name: str
    settings: CowSettings
    muted: bool
    muted_until: datetime | None
    gone: bool
    tag: str | None
    position: Position | None
    first_hour: datetime | None
    last_hour: datetime | None
    alerts_to_check: int
    tag_silent: bool

    def status(self, present: datetime) -> Status:
        """Her status at the farm's `present`."""
        return cow_status(
            gone=self.gone,
            muted=self.muted,
            alerts_to_check=self.alerts_to_check,
            tag_silent=self.tag_silent,
            first_hour=self.first_hour,
            last_hour=self.last_hour,
            seen_at=self.position.seen_at if self.position else None,
            present=present,
        )


def present(transaction: Transaction, farm: Farm, now: datetime) -> datetime:
    """The moment at which the farm's cows get their status."""
    return farm_present(feeds.state(transaction, farm), last_hour(transaction, farm), now)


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
    """The herd in order of name, with the cows that are gone.

    A name that only ever stood in for a tag, all of whose hours went to another cow, is left out.
    """
    is_real = or_(
        cows.c.nickname.is_not(None),
        ~exists().where(tags.c.farm_id == cows.c.farm_id, tags.c.name == cows.c.name),
        *(exists().where(table.c.cow_id == cows.c.id) for table in (assignments, hours, events)),
    )
    query = _cows(farm).where(cows.c.name > after, is_real).order_by(cows.c.name).limit(limit)
    return [_cow(row) for row in transaction.execute(query)]


def _cows(farm: Farm) -> Select[*tuple[Any, ...]]:
    worn = (
        select(tags.c.name.label("tag"), *positions.c["seen_at", "x", "y", "zone"])
        .select_from(assignments.join(tags).outerjoin(positions))
        .where(assignments.c.cow_id == cows.c.id, wearer(tags.c.id, func.now()) == cows.c.id)
        .order_by(positions.c.seen_at.desc().nulls_last())
        .limit(1)
        .lateral()
    )
    mute = (
        select(mutes.c.id.label("mute_id"), mutes.c.until.label("muted_until"))
        .where(mutes.c.cow_id == cows.c.id, tuning.mute_holds(func.now()))
        .limit(1)
        .lateral()
    )
    hers = hours.c.cow_id == cows.c.id
    to_check = alerts.c.state.in_(TO_CHECK) & alerts.c.kind.in_(COW_KINDS)
    tag_silent = alerts.c.resolved_at.is_(None) & (alerts.c.kind == AlertKind.TAG_SILENT)
    raised = (
        select(
            func.count().filter(to_check).label("alerts_to_check"),
            (func.count().filter(tag_silent) > 0).label("tag_silent"),
        )
        .where(alerts.c.cow_id == cows.c.id)
        .lateral()
    )
    return (
        select(
            cows,
            worn,
            mute,
            raised,
            select(func.min(hours.c.hour)).where(hers).label("first_hour"),
            select(func.max(hours.c.hour)).where(hers).label("last_hour"),
        )
        .select_from(cows.outerjoin(worn, true()).outerjoin(mute, true()).join(raised, true()))
        .where(cows.c.farm_id == farm.id)
    )


def _cow(row: Row[*tuple[Any, ...]]) -> Cow:
    return Cow(
        id=row.id,
        name=row.name,
        settings=CowSettings(row.nickname, row.threshold, row.sensitivity),
        muted=row.mute_id is not None,
        muted_until=row.muted_until,
        gone=row.gone_at is not None,
        tag=row.tag,
        position=Position(row.seen_at, row.x, row.y, Zone(row.zone)) if row.seen_at else None,
        first_hour=row.first_hour,
        last_hour=row.last_hour,
        alerts_to_check=row.alerts_to_check,
        tag_silent=row.tag_silent,
    )
