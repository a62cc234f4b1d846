"""What the rules on silent and still tags need to know of a farm."""

from datetime import datetime
from typing import Any

from sqlalchemy import Row, func, select, true

from herdpulse.pipeline.alerts import EQUIPMENT_KINDS
from herdpulse.pipeline.equipment import STILL_SPAN_M, Cause, Reported, WornTag
from herdpulse.pipeline.times import hour_of
from herdpulse.store import tuning
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span
from herdpulse.store.tables import alerts, assignments, cows, hours, positions, tags


def worn_tags(transaction: Transaction, farm: Farm, lately: Span, now: datetime) -> list[WornTag]:
    """The tags of the cows that are watched, by cow, with their movements within a span."""
    moved = hours.c.span_m >= STILL_SPAN_M
    counts = (
        select(
            hours.c.tag_id,
            hours.c.cow_id,
            func.count().filter(hours.c.usable & ~moved),
            func.count().filter(moved),
        )
        .where(hours.c.farm_id == farm.id, hours.c.tag_id.is_not(None), *lately.conditions(hours))
        .group_by(hours.c.tag_id, hours.c.cow_id)
    )
    movement = {(tag, cow): rest for tag, cow, *rest in transaction.execute(counts)}
    current = (
        select(assignments.c.cow_id, assignments.c.since)
        .where(assignments.c.tag_id == tags.c.id, assignments.c.since <= now)
        .order_by(assignments.c.since.desc())
        .limit(1)
        .lateral()
    )
    heard_at = func.greatest(positions.c.seen_at, current.c.since)
    worn = (
        select(tags.c.id, cows.c.id, tags.c.name, cows.c.name, cows.c.nickname, heard_at)
        .select_from(tags.outerjoin(positions).join(current, true()))
        .join(cows, cows.c.id == current.c.cow_id)
        .where(tags.c.farm_id == farm.id, tuning.is_watched(now))
        .order_by(cows.c.name)
    )
    return [
        WornTag(tag, cow, nickname, heard, *movement.get((tag_id, cow_id), ()))
        for tag_id, cow_id, tag, cow, nickname, heard in transaction.execute(worn)
    ]


def heard_hours(transaction: Transaction, farm: Farm, span: Span) -> set[int]:
    """The hours within a span in which any tag was heard."""
    query = select(hours.c.hour).where(
        hours.c.farm_id == farm.id, hours.c.tag_id.is_not(None), *span.conditions(hours)
    )
    return set(map(hour_of, transaction.scalars(query.distinct())))


def reported(transaction: Transaction, farm: Farm) -> dict[int, Reported]:
    """The faults that are not yet over, by alert id, whatever people have answered."""
    query = (
        select(*alerts.c["id", "evidence", "onset_at", "raised_at"], cows.c.name)
        .select_from(alerts.outerjoin(cows))
        .where(alerts.c.farm_id == farm.id, alerts.c.resolved_at.is_(None))
        .where(alerts.c.kind.in_(EQUIPMENT_KINDS))
    )
    return {row.id: _reported(row) for row in transaction.execute(query)}


def _reported(row: Row[*tuple[Any, ...]]) -> Reported:
    cause, tag = Cause(row.evidence["cause"]), row.evidence.get("tag")
    return Reported(cause, row.onset_at, row.raised_at, tag, row.name)
