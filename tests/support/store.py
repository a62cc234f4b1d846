"""A migrated database, and a farm in it with a small barn."""

import numpy as np
import pytest
import shapely

from herdpulse.pipeline.barn import Area, AreaKind, Barn
from herdpulse.pipeline.fixes import Fixes
from herdpulse.store import barns, farms
from herdpulse.store.database import connect
from herdpulse.store.farms import FarmSettings
from herdpulse.store.schema import migrate

#  y=10 +------+-------+------+--------+
#       | rest | alley | eat  | ignore |
#  y=0  +------+-------+------+--------+
#      x=0     10      20     30       40
BARN = Barn(
    [
        Area(AreaKind.BARN, shapely.box(0, 0, 40, 10)),
        Area(AreaKind.REST, shapely.box(0, 0, 10, 10), "cubicles"),
        Area(AreaKind.EAT, shapely.box(20, 0, 30, 10), "feed table"),
        Area(AreaKind.IGNORE, shapely.box(30, 0, 40, 10), "parlour"),
    ]
)
X_OF = {"rest": 5.0, "alley": 15.0, "eat": 25.0, "ignore": 35.0, "outside": 45.0}


def fixes_of(rows):
    """`Fixes` from (tag, t, place) rows, where a place is a key of `X_OF`."""
    rows = list(rows)
    tags = sorted({tag for tag, _, _ in rows})
    return Fixes(
        tags,
        np.array([tags.index(tag) for tag, _, _ in rows], np.int64),
        np.array([t for _, t, _ in rows], np.float64),
        np.array([X_OF[place] for _, _, place in rows], np.float64),
        np.full(len(rows), 5.0),
    )


def add_farm(database, name, barn=BARN, **settings):
    with database.begin() as transaction:
        farm = farms.add(transaction, name, FarmSettings(**settings))
        if barn:
            barns.put(transaction, farm, barn)
    return farm


@pytest.fixture
def database(database_url):
    with connect(database_url) as connected:
        migrate(connected)
        yield connected


@pytest.fixture
def farm(database):
    """The farm `north`, with `BARN`."""
    return add_farm(database, "north")
