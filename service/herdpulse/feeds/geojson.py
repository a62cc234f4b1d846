"""The barn's layout as GeoJSON, in metres."""

from typing import Any, Literal

import msgspec
import numpy as np
import shapely

from herdpulse.errors import InputError, TooLargeError
from herdpulse.pipeline.barn import Area, AreaKind, Barn
from herdpulse.pipeline.names import check_name

MAX_AREAS = 5_000
MAX_POINTS = 50_000
MAX_EXTENT_M = 5_000
MAX_COORDINATE_M = 1e8
"""Leaves room for any national grid."""
MAX_EDGES_M = 200_000
"""Bounds the work of drawing the zones' raster."""
MIN_EXTENT_M = 1


class _Feature(msgspec.Struct):
    geometry: dict[str, Any] | None = None
    properties: dict[str, Any] | None = None


class _Collection(msgspec.Struct):
    type: Literal["FeatureCollection"]
    features: list[_Feature]


def barn_from_geojson(document: object) -> Barn:
    """Check a parsed FeatureCollection. Raises `InputError` naming the feature and the cause."""
    try:
        features = msgspec.convert(document, _Collection).features
    except (msgspec.ValidationError, UnicodeError) as error:
        raise InputError(f"the barn is no GeoJSON FeatureCollection: {error}") from None
    if len(features) > MAX_AREAS:
        raise TooLargeError(f"the barn has {len(features):,} features; the limit is {MAX_AREAS:,}")
    areas = []
    points_left = MAX_POINTS
    for number, feature in enumerate(features, 1):
        try:
            areas.append(_area(feature, points_left))
        except InputError as error:
            name = (feature.properties or {}).get("name")
            called = f" ({name[:50]!r})" if isinstance(name, str) else ""
            raise type(error)(f"feature {number}{called}: {error}") from None
        points_left -= int(shapely.get_num_coordinates(areas[-1].shape))
    barn = Barn(areas)
    _check_layout(barn)
    return barn


def barn_to_geojson(barn: Barn) -> dict[str, Any]:
    """The document that `barn_from_geojson` reads back as the same barn."""
    return {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "properties": {"zone": area.kind.value}
                | ({"name": area.name} if area.name else {}),
                "geometry": msgspec.json.decode(msgspec.json.encode(area.shape.__geo_interface__)),
            }
            for area in barn.areas
        ],
    }


def _area(feature: _Feature, points_left: int) -> Area:
    properties = feature.properties or {}
    zone, name = properties.get("zone"), properties.get("name")
    try:
        kind = AreaKind(zone.strip().lower() if isinstance(zone, str) else "")
    except ValueError:
        found = f"unknown zone {zone[:50]!r}" if isinstance(zone, str) else "no zone"
        raise InputError(f"{found}: set properties.zone to one of {', '.join(AreaKind)}") from None
    name = check_name(name) if isinstance(name, str) and name.strip() else None
    return Area(kind, _shape(feature.geometry or {}, points_left), name)


def _shape(geometry: dict[str, Any], points_left: int) -> shapely.Polygon | shapely.MultiPolygon:
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind not in ("Polygon", "MultiPolygon"):
        raise InputError(f"its geometry is {kind!r:.50}, not a Polygon or MultiPolygon")
    try:
        parts = msgspec.convert(
            [coordinates] if kind == "Polygon" else coordinates, list[list[list[list[float]]]]
        )
    except (msgspec.ValidationError, UnicodeError):
        raise InputError("its coordinates are not rings of [x, y] numbers") from None
    if not parts or not all(parts):
        raise InputError("its polygon is empty")
    if sum(len(ring) for rings in parts for ring in rings) > points_left:
        raise TooLargeError(f"it takes the barn past the limit of {MAX_POINTS:,} points")
    polygons = [shapely.Polygon(_ring(shell), [*map(_ring, holes)]) for shell, *holes in parts]
    shape = polygons[0] if kind == "Polygon" else shapely.MultiPolygon(polygons)
    if not shape.is_valid:
        cause = shapely.is_valid_reason(shape)
        fault = "crosses itself" if "intersection" in cause else "is not valid"
        raise InputError(f"its polygon {fault} ({cause}): list the corners in order around it")
    return shape


def _ring(points: list[list[float]]) -> shapely.LinearRing:
    if any(len(point) < 2 for point in points):
        raise InputError("a point lacks its x or its y")
    corners = [(x, y) for x, y, *_ in points]
    if not np.isfinite(corners).all():
        raise InputError("a coordinate is not a finite number")
    if len(set(corners)) < 3:
        raise InputError("a ring has fewer than three corners")
    if np.abs(corners).max() > MAX_COORDINATE_M:
        raise TooLargeError(f"a coordinate is beyond {MAX_COORDINATE_M:,.0f} m")
    return shapely.LinearRing(corners)


def _check_layout(barn: Barn) -> None:
    for kind in (AreaKind.REST, AreaKind.EAT):
        if not any(area.kind is kind for area in barn.areas):
            raise InputError(f"the barn has no {kind} area: add a polygon whose zone is {kind}")
    x0, y0, x1, y1 = barn.bounds
    extent_m = max(x1 - x0, y1 - y0)
    if extent_m < MIN_EXTENT_M:
        raise InputError(f"the barn is only {extent_m:.2g} m across: is it in degrees, not metres?")
    if extent_m > MAX_EXTENT_M:
        raise TooLargeError(
            f"the barn is {extent_m:,.0f} m across and the limit is {MAX_EXTENT_M:,} m: "
            "is it in centimetres or millimetres, not metres?"
        )
    if sum(area.shape.length for area in barn.areas) > MAX_EDGES_M:
        raise TooLargeError(f"the barn's edges add up to over the limit of {MAX_EDGES_M:,} m")
    outlines = [area.shape for area in barn.areas if area.kind is AreaKind.BARN]
    for kind in (AreaKind.REST, AreaKind.EAT) if outlines else ():
        shapes = [area.shape for area in barn.areas if area.kind is kind]
        if not shapely.STRtree(shapes).query(outlines, predicate="intersects").size:
            raise InputError(f"every {kind} area lies outside the barn's outline")
