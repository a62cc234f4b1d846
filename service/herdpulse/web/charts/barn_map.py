"""The barn from above, with each cow at her latest fix."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import shapely

from herdpulse.pipeline.barn import Area, AreaKind, Barn
from herdpulse.pipeline.closing import LIVE_WITHIN
from herdpulse.store.cows import Cow
from herdpulse.web.charts.drawing import Axis, Shape, value_axis
from herdpulse.web.words import AREAS

_PAINTING_ORDER = (AreaKind.BARN, AreaKind.REST, AreaKind.EAT, AreaKind.IGNORE)
_MAX_NAMED_COWS = 8
_CHARS_ACROSS = 60
_LINES_ACROSS = 24
"""How much text fits across the map on a phone, and so which areas have room for their name."""


class Label(NamedTuple):
    """Text at a place given in percent."""

    x: str
    y: str
    text: str


class Dot(NamedTuple):
    """A cow, at a place given in percent."""

    x: str
    y: str
    cow: str
    style: str
    is_named: bool


@dataclass(frozen=True, slots=True)
class BarnMap:
    """The shapes are in metres from the top left corner, with y pointing down."""

    x: Axis
    y: Axis
    width_m: float
    height_m: float
    shapes: Sequence[Shape]
    labels: Sequence[Label]
    dots: Sequence[Dot]


def barn_map(barn: Barn, herd: Sequence[Cow], now: datetime, found: Sequence[Cow] = ()) -> BarnMap:
    """The map. Cows that were `found` stand out, or else those to check."""
    located = [(cow, cow.position) for cow in herd if cow.position and not cow.gone]
    x0, y0, x1, y1 = barn.bounds
    x, y = _axis(x0, x1), _axis(y1, y0)
    found_ids = {cow.id for cow in found}
    named_ids = found_ids or {cow.id for cow, _ in located if cow.alerts_to_check}
    dots = [
        Dot(
            x.percent(fix.x),
            y.percent(fix.y),
            cow.name,
            "found" if cow.id in found_ids else _style(cow, now - fix.seen_at < LIVE_WITHIN),
            cow.id in named_ids and len(named_ids) <= _MAX_NAMED_COWS,
        )
        for cow, fix in located
    ]
    outline = [Area(AreaKind.BARN, shapely.box(*barn.bounds))]
    areas = [*barn.areas, *([] if any(a.kind is AreaKind.BARN for a in barn.areas) else outline)]
    areas.sort(key=lambda area: _PAINTING_ORDER.index(area.kind))
    shapes = [Shape(f"area-{a.kind}", _path(a, x0, y1), AREAS[a.kind]) for a in areas]
    labels = [
        Label(x.percent(middle.x), y.percent(middle.y), area.name)
        for area in areas
        if area.name and area.kind is not AreaKind.BARN and _has_room(area, x1 - x0)
        for middle in [area.shape.representative_point()]
    ]
    return BarnMap(x, y, x1 - x0, y1 - y0, shapes, labels, dots)


def _axis(first: float, last: float) -> Axis:
    low, high = sorted((first, last))
    ticks = [tick for tick in value_axis("", [low, high]).ticks if low <= tick.value <= high]
    return Axis(first, last, "Metres", ticks)


def _style(cow: Cow, is_fresh: bool) -> str:
    if not is_fresh:
        return "unheard"
    return "to-check" if cow.alerts_to_check else "cow"


def _path(area: Area, left_m: float, top_m: float) -> str:
    rings = shapely.get_rings(shapely.get_parts(area.shape))
    return "".join(
        "M" + " ".join(f"{x - left_m:.2f},{top_m - y:.2f}" for x, y in ring.coords) + "z"
        for ring in rings
    )


def _has_room(area: Area, map_width_m: float) -> bool:
    x0, y0, x1, y1 = area.shape.bounds
    chars, lines = _CHARS_ACROSS * (x1 - x0), _LINES_ACROSS * (y1 - y0)
    return chars >= len(area.name or "") * map_width_m and lines >= map_width_m
