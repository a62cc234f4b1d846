"""Where each cow was last seen."""

from collections.abc import Collection

from sqlalchemy import func, select

from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.whereabouts import Whereabouts, place_of
from herdpulse.store import barns
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import cows, positions, tags
from herdpulse.store.tags import wearer


def of_cows(
    transaction: Transaction, farm: Farm, names: Collection[str] | None = None
) -> dict[str, Whereabouts]:
    """The latest fix of these cows, or of all, by name. A cow with none is left out.

    A fix that her tag made before she wore it is not hers.
    """
    if names is not None and not names:
        return {}
    query = (
        select(cows.c.name, *positions.c["seen_at", "x", "y", "zone"])
        .select_from(tags.join(positions))
        .join(cows, cows.c.id == wearer(tags.c.id, positions.c.seen_at))
        .where(tags.c.farm_id == farm.id, cows.c.farm_id == farm.id)
        .where(cows.c.id == wearer(tags.c.id, func.now()))
        .order_by(positions.c.seen_at)
    )
    if names is not None:
        query = query.where(cows.c.name.in_(names))
    rows = transaction.execute(query).all()
    barn = barns.find(transaction, farm) if rows else None
    return {
        name: Whereabouts(seen_at, x, y, Zone(zone), place_of(barn, x, y, Zone(zone)))
        for name, seen_at, x, y, zone in rows
    }
