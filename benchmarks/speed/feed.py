"""A simulated barn's messages, and the hours that must come of them."""

from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter

import msgspec
import numpy as np

from herdpulse.pipeline.barn import Barn, Zone
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.hours import MIN_OBSERVED_S, Hours
from herdpulse.pipeline.sightings import DEFAULT_MAX_GAP_S
from herdpulse.pipeline.times import HOUR_S
from herdpulse.simulator import SimulatedHerd
from herdpulse.store import hours
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span
from tests.support.store import add_farm

HOUR = 482_146
"""The hour in which the feeds run: 10:00 UTC on 1 January 2025."""

ZONES = (Zone.REST, Zone.ALLEY, Zone.EAT)


class Feed:
    """One fix a cow and second. Every farm sends the same."""

    def __init__(self, herd: SimulatedHerd, start_s: int, end_s: int) -> None:
        self.herd, self.start_s, self.end_s = herd, start_s, end_s
        self._x, self._y = _without_gaps(herd.fixes(start_s, end_s), start_s, end_s)
        second, tag = np.indices(self._x.shape).reshape(2, -1)
        self.fixes = Fixes(herd.cows, tag, 1.0 * start_s + second, self._x.ravel(), self._y.ravel())

    def frames(self, farms: list[Farm], second: int, *, shuffled: bool = False) -> list[bytes]:
        tags, x, y = self._at(second)
        if shuffled:
            order = itemgetter(*np.random.default_rng(second).permutation(len(tags)).tolist())
            tags, x, y = order(tags), order(x), order(y)
        rest = msgspec.json.encode({"t": second, "tag": tags, "x": x, "y": y})[1:]
        return [b'{"farm":"%s",%s' % (farm.name.encode(), rest) for farm in farms]

    def singles(self, farm: Farm, second: int) -> Iterator[tuple[bytes, bytes]]:
        """Keys and values. A key is the farm and tag, which spares the peers a shuffle."""
        for tag, x, y in zip(*self._at(second), strict=True):
            fix = {"farm": farm.name, "tag": tag, "t": second, "x": x, "y": y}
            yield f"{farm.name}/{tag}".encode(), msgspec.json.encode(fix)

    def zone_by_second(self, hour: int) -> np.ndarray:
        """Cows × seconds, by exact geometry and with none of the service's counting."""
        fixes = self.fixes.take(self.fixes.t // HOUR_S == hour)
        seen = np.zeros((len(self.herd.cows), HOUR_S), np.uint8)
        second = fixes.t.astype(int) % HOUR_S
        seen[fixes.tag, second] = self.herd.barn.exact_zones(fixes.x, fixes.y)
        now = np.arange(HOUR_S)
        last = np.maximum.accumulate(np.where(seen, now, 0), axis=1)
        return np.take_along_axis(seen, last, axis=1) * (now - last < DEFAULT_MAX_GAP_S)

    def true_hour(self, hour: int) -> Hours:
        zone = self.zone_by_second(hour)
        cow = np.flatnonzero(zone.any(axis=1))
        seconds = [(zone[cow] == each).sum(axis=1).astype(float) for each in ZONES]
        usable = sum(seconds) >= MIN_OBSERVED_S
        return Hours(self.herd.cows, cow, np.full(len(cow), hour), *seconds, usable)

    def _at(self, second: int) -> tuple[tuple[str, ...], list[float], list[float]]:
        row = second - self.start_s
        return self.herd.cows, self._x[row].tolist(), self._y[row].tolist()


def _without_gaps(heard: Fixes, start_s: int, end_s: int) -> np.ndarray:
    """x and y, as seconds × cows. Where the antennas missed a cow, she is where last heard."""
    row = np.zeros((end_s - start_s, len(heard.tags)), int)
    row[heard.t.astype(int) - start_s, heard.tag] = np.arange(len(heard))
    return np.array([heard.x, heard.y])[:, np.maximum.accumulate(row)]


def add_farms(database: Database, herd: SimulatedHerd, count: int) -> list[Farm]:
    """Each farm's areas have names of their own, so that no cache can take two barns for one."""
    return [
        add_farm(database, name, Barn([replace(area, name=name) for area in herd.barn.areas]))
        for name in (f"farm-{number}" for number in range(count))
    ]


def verify_hour(database: Database, farm: Farm, true: Hours) -> None:
    hour = int(true.hour[0])
    with database.begin() as transaction:
        stored = hours.read(transaction, farm, Span(hour, hour + 1))
    assert _by_cow(stored) == _by_cow(true), f"{farm.name} has stored a wrong hour"


def _by_cow(rows: Hours) -> dict[str, tuple[float, ...]]:
    seconds = zip(rows.rest_s, rows.alley_s, rows.eat_s, strict=True)
    return dict(zip((rows.cows[cow] for cow in rows.cow), seconds, strict=True))
