"""A migrated database, and a farm in it with a small barn."""

import numpy as np
import pytest
import shapely

from herdpulse.clock import utc_now
from herdpulse.pipeline.barn import Area, AreaKind, Barn
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.rejects import Rejects
from herdpulse.store import barns, farms, hours
from herdpulse.store.database import connect
from herdpulse.store.farms import FarmSettings
from herdpulse.store.schema import migrate
from herdpulse.store.series import Span
from herdpulse.workers.ingest import store_fixes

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


def ingest(database, farm, fixes, now=None):
    """Store fixes, or (tag, t, place) rows, and return what was refused."""
    rejects = Rejects()
    batch = fixes if isinstance(fixes, Fixes) else fixes_of(fixes)
    with database.begin() as transaction:
        store_fixes(transaction, farm, batch, rejects, now or utc_now())
    return rejects


def stored_hours(database, farm):
    """{(cow, hour): (rest_s, alley_s, eat_s)}."""
    with database.begin() as transaction:
        read = hours.read(transaction, farm, Span())
    keys = zip((read.cows[cow] for cow in read.cow), read.hour.tolist(), strict=True)
    return dict(zip(keys, zip(read.rest_s, read.alley_s, read.eat_s, strict=True), strict=True))
