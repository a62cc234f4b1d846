"""How far each farm's feed has come, each tag's latest position, and which hours may close."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache

from sqlalchemy import Double, Insert, Integer, exists, func, select
from sqlalchemy.dialects.postgresql import insert

from herdpulse.arrays import Bytes, Floats, Ints
from herdpulse.pipeline.closing import LIVE_WITHIN, FeedState
from herdpulse.store.columns import as_parameters, unnest_later
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import farms, feeds, positions, revisions, sightings


@dataclass(frozen=True, slots=True)
class Backlog:
    """What a farm has waiting: the oldest hour with uncounted sightings, and any revision."""

    farm: str
    feed: FeedState | None
    oldest_uncounted: datetime | None
    revised: bool


# The statements that run for each farm and batch are built once: that costs more than running them.
@cache
def _advance() -> Insert:
    arrival = insert(feeds)
    latest = {
        name: func.greatest(feeds.c[name], arrival.excluded[name])
        for name in ("latest_fix_at", "received_at", "live_at")
    }
    return arrival.on_conflict_do_update(constraint=feeds.primary_key, set_=latest)


@cache
def _move_tags() -> Insert:
    fix = unnest_later(tag_id=Integer(), t=Double(), x=Double(), y=Double(), zone=Integer())
    moved = insert(positions).from_select(
        list(positions.c),
        select(fix.c.tag_id, func.to_timestamp(fix.c.t), fix.c.x, fix.c.y, fix.c.zone),
    )
    return moved.on_conflict_do_update(
        constraint=positions.primary_key,
        set_={name: moved.excluded[name] for name in ("seen_at", "x", "y", "zone")},
        where=moved.excluded.seen_at > positions.c.seen_at,
    )


def advance(
    transaction: Transaction,
    farm: Farm,
    latest_fix_at: datetime,
    now: datetime,
    *,
    from_file: bool = False,
) -> None:
    """Note that fixes have arrived. Other ingest for this farm waits until the transaction ends.

    A file is no live feed, however recent its fixes.
    """
    live_at = now if now - latest_fix_at < LIVE_WITHIN and not from_file else None
    transaction.execute(
        _advance(),
        {
            "farm_id": farm.id,
            "latest_fix_at": latest_fix_at,
            "received_at": now,
            "live_at": live_at,
        },
    )


def state(transaction: Transaction, farm: Farm) -> FeedState | None:
    """Where the farm's feed stands; None if no fix has ever come."""
    row = transaction.execute(select(feeds).where(feeds.c.farm_id == farm.id)).first()
    return None if row is None else FeedState(row.latest_fix_at, row.received_at, row.live_at)


def move_tags(
    transaction: Transaction, tag_id: Ints, t: Floats, x: Floats, y: Floats, zone: Bytes
) -> None:
    """Store one fix for each tag, unless a later one is stored."""
    transaction.execute(_move_tags(), as_parameters(tag_id=tag_id, t=t, x=x, y=y, zone=zone))


def backlogs(transaction: Transaction) -> list[Backlog]:
    """Every farm's waiting work."""
    uncounted = select(func.min(sightings.c.hour)).where(
        sightings.c.farm_id == farms.c.id, ~sightings.c.counted
    )
    query = select(
        farms.c.name,
        feeds,
        uncounted.label("oldest"),
        exists().where(revisions.c.farm_id == farms.c.id).label("revised"),
    ).select_from(farms.outerjoin(feeds))
    return [
        Backlog(
            row.name,
            FeedState(row.latest_fix_at, row.received_at, row.live_at) if row.farm_id else None,
            row.oldest,
            row.revised,
        )
        for row in transaction.execute(query)
    ]
