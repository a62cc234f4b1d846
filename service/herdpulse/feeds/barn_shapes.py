"""The checks and limits that a barn's layout passes, whatever its format."""

from collections.abc import Sequence

import numpy as np
import shapely

from herdpulse.errors import InputError, TooLargeError
from herdpulse.pipeline.barn import Area, AreaKind, Barn

MAX_AREAS = 5_000
MAX_POINTS = 50_000
MAX_EXTENT_M = 5_000
MAX_COORDINATE_M = 1e8
"""Leaves room for any national grid."""
MAX_EDGES_M = 200_000
"""Bounds the work of drawing the zones' raster."""
MIN_EXTENT_M = 1


def ring(points: list[list[float]]) -> shapely.LinearRing:
    """The ring through some corners, closed or not. Raises `InputError`."""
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


def check_shape(
    shape: shapely.Polygon | shapely.MultiPolygon,
) -> shapely.Polygon | shapely.MultiPolygon:
    """Return `shape` if it is valid; else raise `InputError`."""
    if not shape.is_valid:
        cause = shapely.is_valid_reason(shape)
        fault = "crosses itself" if "intersection" in cause else "is not valid"
        raise InputError(f"its polygon {fault} ({cause}): list the corners in order around it")
    return shape


def checked_barn(areas: Sequence[Area]) -> Barn:
    """The barn that some areas make. Raises `InputError` if they cannot be one."""
    barn = Barn(areas)
    for kind in (AreaKind.REST, AreaKind.EAT):
        if not any(area.kind is kind for area in barn.areas):
            raise InputError(f"the barn has no {kind} area: add a polygon whose zone is {kind}")
    extent_m = barn.extent_m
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
    return barn
