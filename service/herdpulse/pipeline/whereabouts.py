"""Where a cow is, in the words that the barn's staff use."""

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import shapely

from herdpulse.pipeline.barn import AreaKind, Barn, Zone
from herdpulse.pipeline.closing import LIVE_WITHIN

_WORDS = {
    Zone.REST: (AreaKind.REST, "in", "the resting area"),
    Zone.EAT: (AreaKind.EAT, "at", "the feed"),
}
_LANDMARKS = set(AreaKind) - {AreaKind.BARN}


@dataclass(frozen=True, slots=True)
class Whereabouts:
    """A cow's latest fix, in metres. `place` reads like "in Cubicles A1"."""

    seen_at: datetime
    x: float
    y: float
    zone: Zone
    place: str

    def is_fresh(self, now: datetime) -> bool:
        """Whether she is likely to be found there."""
        return now - self.seen_at < LIVE_WITHIN

    def sentence(self, timezone: ZoneInfo) -> str:
        """Where and when, on the farm's clock. It stays true however late it is read."""
        return f"Last seen {self.place} at {on_the_clock(self.seen_at, timezone)}."


def place_of(barn: Barn | None, x: float, y: float, zone: Zone) -> str:
    """A position as a phrase: its area's name or, in an alley, that of the nearest with one."""
    kind, preposition, unnamed = _WORDS.get(zone, (None, "in", "the alley"))
    kinds = _LANDMARKS if kind is None else {kind}
    named = [area for area in (barn.areas if barn else ()) if area.name and area.kind in kinds]
    if not named:
        return f"{preposition} {unnamed}"
    distance = shapely.distance([area.shape for area in named], shapely.Point(x, y))
    nearest = named[distance.argmin()].name
    if kind is None:
        return f"in the alley near {nearest}"
    return f"{preposition} {nearest if distance.min() == 0 else unnamed}"


def on_the_clock(moment: datetime, timezone: ZoneInfo) -> str:
    """A moment as "14:05 on Tue 3 Mar", in farm time."""
    local = moment.astimezone(timezone)
    return f"{local:%H:%M on %a} {local.day} {local:%b}"
