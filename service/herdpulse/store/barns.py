"""Each farm's barn layout."""

from functools import lru_cache
from typing import cast

import shapely
from sqlalchemy import bindparam, delete, insert, select

from herdpulse.pipeline.barn import Area, AreaKind, Barn
from herdpulse.store import farms
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import areas

_AREAS = (
    select(areas.c.kind, areas.c.name, areas.c.wkb)
    .where(areas.c.farm_id == bindparam("farm_id"))
    .order_by(areas.c.number)
)


def put(transaction: Transaction, farm: Farm, barn: Barn) -> None:
    """Replace the layout. It applies to fixes that arrive from now on."""
    farms.lock(transaction, farm.name)
    transaction.execute(delete(areas).where(areas.c.farm_id == farm.id))
    transaction.execute(
        insert(areas).values(farm_id=farm.id),
        [
            {"number": number, "kind": area.kind, "name": area.name, "wkb": area.shape.wkb}
            for number, area in enumerate(barn.areas)
        ],
    )


def find(transaction: Transaction, farm: Farm) -> Barn | None:
    """The layout; None if the farm has none yet."""
    stored = tuple(map(tuple, transaction.execute(_AREAS, {"farm_id": farm.id}).all()))
    return _barn(stored) if stored else None


@lru_cache(maxsize=512)
def _barn(stored: tuple[tuple[str, str | None, bytes], ...]) -> Barn:
    """Cached by content, so that a barn keeps its raster and a changed layout is never stale."""
    return Barn(
        [
            Area(AreaKind(kind), cast("shapely.Polygon", shapely.from_wkb(wkb)), name)
            for kind, name, wkb in stored
        ]
    )
