"""The barn's zones, and which of them a position lies in."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from functools import cached_property

import numpy as np
import shapely

from herdpulse.arrays import Bools, Bytes, Floats

_CELL_M = 0.1
_MAX_CELLS = 1_000_000
_ON_AN_EDGE = 255


class Zone(IntEnum):
    """Where a fix lies. Of two fixes in one second, the higher zone wins."""

    NONE = 0
    ALLEY = 1
    REST = 2
    EAT = 3


class AreaKind(StrEnum):
    """What a polygon of the layout marks. `barn` is the outline."""

    BARN = "barn"
    REST = "rest"
    EAT = "eat"
    IGNORE = "ignore"


@dataclass(frozen=True, slots=True)
class Area:
    """A valid polygon of the layout, in metres."""

    kind: AreaKind
    shape: shapely.Polygon | shapely.MultiPolygon
    name: str | None = None


class Barn:
    """A layout of at least one area. Immutable, and safe to share between threads."""

    def __init__(self, areas: Sequence[Area]) -> None:
        self.areas = tuple(areas)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """The least x and y, then the greatest, over all areas."""
        x0, y0, x1, y1 = shapely.total_bounds([area.shape for area in self.areas]).tolist()
        return x0, y0, x1, y1

    @property
    def extent_m(self) -> float:
        """The longer side of `bounds`."""
        x0, y0, x1, y1 = self.bounds
        return max(x1 - x0, y1 - y0)

    def zones(self, x: Floats, y: Floats) -> Bytes:
        """The `Zone` of each position. An edge counts as inside.

        A raster answers for all but the cells near an edge, which go to exact geometry.
        """
        x0, y0, cell_m, raster = self._raster
        column = np.clip((x - x0) / cell_m, 0, raster.shape[0] - 1).astype(np.intp)
        row = np.clip((y - y0) / cell_m, 0, raster.shape[1] - 1).astype(np.intp)
        zones: Bytes = raster.take(column * raster.shape[1] + row)
        unsure = np.flatnonzero(zones == _ON_AN_EDGE)
        if len(unsure):
            zones[unsure] = self.exact_zones(x[unsure], y[unsure])
        return zones

    def exact_zones(self, x: Floats, y: Floats) -> Bytes:
        """The same as `zones` by geometry alone, and slower."""
        outlined = any(area.kind is AreaKind.BARN for area in self.areas)
        inside = {kind: self.within(kind, x, y) for kind in AreaKind}
        no_fix = inside[AreaKind.IGNORE] | (outlined & ~inside[AreaKind.BARN])
        return np.select(
            [no_fix, inside[AreaKind.EAT], inside[AreaKind.REST]],
            [Zone.NONE, Zone.EAT, Zone.REST],
            Zone.ALLEY,
        ).astype(np.uint8)

    def within(self, kind: AreaKind, x: Floats, y: Floats) -> Bools:
        """Whether each position lies in, or on the edge of, an area of this kind."""
        inside = np.zeros(len(x), np.bool_)
        for (x0, y0, x1, y1), shape in self._boxes[kind]:
            in_box = (x >= x0) & (x <= x1) & (y >= y0) & (y <= y1)
            if shape is None:
                inside |= in_box
            elif len(near := np.flatnonzero(in_box)):
                inside[near] |= _covers(shape, x[near], y[near])
        return inside

    @cached_property
    def _boxes(self) -> dict[AreaKind, list[tuple[tuple[float, ...], shapely.Geometry | None]]]:
        """Each area's bounds, and its shape unless it fills them."""
        return {
            kind: [
                (area.shape.bounds, None if area.shape.equals(area.shape.envelope) else area.shape)
                for area in self.areas
                if area.kind is kind
            ]
            for kind in AreaKind
        }

    @cached_property
    def _raster(self) -> tuple[float, float, float, Bytes]:
        """Origin, cell size and zones. The border cells stand for everything beyond them."""
        x0, y0, x1, y1 = self.bounds
        cell_m = max(_CELL_M, float(np.sqrt((x1 - x0) * (y1 - y0) / _MAX_CELLS)))
        x0, y0 = x0 - 3 * cell_m, y0 - 3 * cell_m
        unsure = np.zeros((int((x1 - x0) / cell_m) + 4, int((y1 - y0) / cell_m) + 4), np.bool_)

        # Points half a cell apart along every edge, with their neighbours, cover all it crosses.
        edges = shapely.segmentize([area.shape.boundary for area in self.areas], cell_m / 2)
        column, row = ((shapely.get_coordinates(edges) - (x0, y0)) / cell_m).astype(np.intp).T
        for right, up in np.ndindex(3, 3):
            unsure[column + right - 1, row + up - 1] = True

        # The zone can only change at an edge, so one look-up serves each run of cells between two.
        starts_run = ~unsure
        starts_run[:, 1:] &= unsure[:, :-1]
        column, row = np.nonzero(starts_run)
        of_run = self.exact_zones(x0 + (column + 0.5) * cell_m, y0 + (row + 0.5) * cell_m)
        raster = of_run[np.cumsum(starts_run).reshape(unsure.shape) - 1]
        raster[unsure] = _ON_AN_EDGE
        return x0, y0, cell_m, raster


def _covers(shape: shapely.Geometry, x: Floats, y: Floats) -> Bools:
    # GEOS builds a prepared geometry's index lazily and without a lock, so each call has its own.
    own = shapely.from_wkb(shapely.to_wkb(shape))
    shapely.prepare(own)
    return np.asarray(shapely.intersects_xy(own, x, y))
