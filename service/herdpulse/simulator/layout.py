"""A three-row free-stall barn, and the ways through it.

Pens of equal size lie side by side along the parlour. One pen, in metres:

    16.0 +---------+-------------------------------+
         |         |    cubicles (C)  |  cubicles  |
    13.5 |         |    back alley                 |
    10.5 | parlour |    cubicles (B)  |  cubicles  |    the gaps are crossovers
     8.0 |         |    cubicles (A)  |  cubicles  |
     5.5 |         |    feed alley                 |
     1.5 |         |    feed table                 |
     0.0 +---------+-------------------------------+
"""

from collections.abc import Iterator
from math import ceil

import numpy as np
import shapely

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.barn import Area, AreaKind, Barn, Zone

_MAX_COWS_A_PEN = 120
_MAX_CUBICLES_A_BLOCK = 20
_PEN_M = 16.0
_PARLOUR_M = 8.0
_CROSSOVER_M = 3.0
_FEED_TABLE_M = 1.5
_CUBICLE_WIDTH_M = 1.25
_CUBICLE_DEPTH_M = 2.5
_ROWS_Y = (5.5, 8.0, 13.5)
_FEED_ALLEY_Y = 3.5
_BACK_ALLEY_Y = 12.0


class Layout:
    """The barn for a herd of `cows`, with a cubicle for each and a few to spare."""

    def __init__(self, cows: int) -> None:
        self._pens = ceil(cows / _MAX_COWS_A_PEN)
        self._cows_a_pen = ceil(cows / self._pens)
        cubicles_a_row = self._cows_a_pen // len(_ROWS_Y) + 1
        blocks = ceil(cubicles_a_row / _MAX_CUBICLES_A_BLOCK)
        cubicles_a_block = ceil(cubicles_a_row / blocks)
        self._block_m = cubicles_a_block * _CUBICLE_WIDTH_M
        pitch_m = self._block_m + _CROSSOVER_M
        self._crossovers_x = _PARLOUR_M + _CROSSOVER_M / 2 + pitch_m * np.arange(blocks + 1)
        self._blocks_x = self._crossovers_x[:-1] + _CROSSOVER_M / 2
        self._length_m = _PARLOUR_M + _CROSSOVER_M + pitch_m * blocks

        along = self._blocks_x[:, None] + (np.arange(cubicles_a_block) + 0.5) * _CUBICLE_WIDTH_M
        across = np.add(_ROWS_Y, _CUBICLE_DEPTH_M / 2)
        self._cubicles = np.array([(x, y) for x in along.ravel() for y in across])
        self.barn = Barn(list(self._areas()))

    def places(self, cow: Ints, zone: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """A spot in her pen for each stay of a `cow` in a `zone`; `Zone.NONE` is the parlour.

        Within one call each cow has a cubicle to herself. Her spot in the parlour never changes.
        """
        pen, rank = np.divmod(cow, self._cows_a_pen)
        cubicle_x, cubicle_y = rng.permutation(self._cubicles)[rank].T
        along, side, across = rng.random((len(cow), 3)).T
        x = _PARLOUR_M + 1 + along * (self._length_m - _PARLOUR_M - 2)
        alley_y = np.where(side < 0.6, _FEED_ALLEY_Y, _BACK_ALLEY_Y) + 1.6 * (across - 0.5)
        parlour_x = 2.0 + rank % 5
        parlour_y = 1 + (_PEN_M - 2) * rank / self._cows_a_pen

        zones = [zone == Zone.NONE, zone == Zone.REST, zone == Zone.EAT]
        x = np.select(zones, [parlour_x, cubicle_x, x], x)
        y = np.select(zones, [parlour_y, cubicle_y, _FEED_TABLE_M / 2], alley_y)
        return x, y + pen * _PEN_M

    def routes(self, x0: Floats, y0: Floats, x1: Floats, y1: Floats) -> tuple[Floats, Floats]:
        """Six corners, one row for each walk between two spots of a pen, keeping to the alleys."""
        alley0, alley1 = _alley_beside(y0), _alley_beside(y1)
        detour = abs(self._crossovers_x - x0[:, None]) + abs(self._crossovers_x - x1[:, None])
        turn = np.where(alley0 == alley1, x0, self._crossovers_x[detour.argmin(axis=1)])
        return (
            np.column_stack([x0, x0, turn, turn, x1, x1]),
            np.column_stack([y0, alley0, alley0, alley1, alley1, y1]),
        )

    def _areas(self) -> Iterator[Area]:
        width_m = self._pens * _PEN_M
        yield Area(AreaKind.BARN, shapely.box(0, 0, self._length_m, width_m), "Simulated barn")
        yield Area(AreaKind.IGNORE, shapely.box(0, 0, _PARLOUR_M, width_m), "Milking parlour")
        for pen in range(self._pens):
            suffix = f", pen {pen + 1}" if self._pens > 1 else ""
            pen_y = pen * _PEN_M
            table = shapely.box(_PARLOUR_M, pen_y, self._length_m, pen_y + _FEED_TABLE_M)
            yield Area(AreaKind.EAT, table, f"Feed table{suffix}")
            for row, y in zip("ABC", np.add(_ROWS_Y, pen_y), strict=True):
                for block, x in enumerate(self._blocks_x, start=1):
                    cubicles = shapely.box(x, y, x + self._block_m, y + _CUBICLE_DEPTH_M)
                    yield Area(AreaKind.REST, cubicles, f"Cubicles {row}{block}{suffix}")


def _alley_beside(y: Floats) -> Floats:
    """The middle of the alley that serves each spot. Rows A and B stand head to head."""
    pen, within = np.divmod(y, _PEN_M)
    return pen * _PEN_M + np.where(within < _ROWS_Y[1], _FEED_ALLEY_Y, _BACK_ALLEY_Y)
