"""The barn's layout as GeoJSON, in metres."""

from typing import Any, Literal

import msgspec
import shapely

from herdpulse.errors import InputError, TooLargeError
from herdpulse.feeds.barn_shapes import MAX_AREAS, MAX_POINTS, check_shape, checked_barn, ring
from herdpulse.pipeline.barn import Area, AreaKind, Barn
from herdpulse.pipeline.names import check_name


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
    return checked_barn(areas)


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
    if sum(len(points) for rings in parts for points in rings) > points_left:
        raise TooLargeError(f"it takes the barn past the limit of {MAX_POINTS:,} points")
    polygons = [shapely.Polygon(ring(shell), [*map(ring, holes)]) for shell, *holes in parts]
    shape = polygons[0] if kind == "Polygon" else shapely.MultiPolygon(polygons)
    return check_shape(shape)
