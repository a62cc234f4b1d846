"""Where every cow truly is during one shift, and the time budgets that follow from it."""

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.barn import Zone
from herdpulse.simulator.behaviour import Stays
from herdpulse.simulator.layout import Layout
from herdpulse.simulator.milkings import Shift

_WALK_M_S = 0.7
_HOLD_S = 120  # The hour rule's default: her last fix before the parlour holds for this long.


class Tracks:
    """Each stay as a walk to its spot, then a standstill. Immutable.

    The cows' shifts are laid end to end on one time line, so one interpolation serves the herd.
    """

    def __init__(
        self, shift: Shift, stays: Stays, layout: Layout, rng: np.random.Generator
    ) -> None:
        self._start_s = shift.start_s
        self._length_s = shift.end_s - shift.start_s
        self._offsets_s = np.unique(stays.cow)[:, None] * self._length_s
        sets_off_s = stays.cow * self._length_s + stays.start_s
        leaves_s = np.append(sets_off_s[1:], len(self._offsets_s) * self._length_s)
        first = stays.start_s == 0

        x, y = layout.places(stays.cow, stays.zone, rng)
        corners_x, corners_y = layout.routes(np.roll(x, 1), np.roll(y, 1), x, y)
        corners_x[first], corners_y[first] = x[first, None], y[first, None]
        legs_m = np.hypot(np.diff(corners_x), np.diff(corners_y))
        walked_m = np.pad(legs_m.cumsum(axis=1), [(0, 0), (1, 0)])
        # She hurries if she would otherwise not be there a second before she leaves again.
        speed_m_s = np.maximum(_WALK_M_S, walked_m[:, -1] / (leaves_s - sets_off_s - 1))
        corners_s = sets_off_s[:, None] + walked_m / speed_m_s[:, None]
        self._corners_s = _then(corners_s, leaves_s - 1)
        self._corners_x, self._corners_y = _then(corners_x, x), _then(corners_y, y)

        # A stay is two spans: the alley until she arrives, then its zone.
        fetched = (stays.zone == Zone.NONE) & ~first
        arrives_s = np.minimum(corners_s[:, -1] + _HOLD_S * fetched, leaves_s)
        self._spans_s = np.append(0, np.column_stack([arrives_s, leaves_s]).round())
        self._span_zones = np.column_stack([np.full(len(x), Zone.ALLEY), stays.zone]).ravel()

    def positions(self, seconds: Ints) -> tuple[Floats, Floats]:
        """The x and y of cows × `seconds`, which are Unix times within the shift."""
        at_s = self._offsets_s + (seconds - self._start_s)
        return (
            np.interp(at_s, self._corners_s, self._corners_x),
            np.interp(at_s, self._corners_s, self._corners_y),
        )

    def seconds_in(self, zone: Zone, edges_s: Ints) -> Floats:
        """The part of this shift that each cow spends in `zone` between neighbouring Unix times."""
        so_far_s = np.append(0, np.cumsum(np.diff(self._spans_s) * (self._span_zones == zone)))
        at_s = self._offsets_s + np.clip(edges_s - self._start_s, 0, self._length_s)
        by_edge_s: Floats = np.interp(at_s, self._spans_s, so_far_s)
        return np.diff(by_edge_s)


def _then(corners: Floats, last: Floats) -> Floats:
    """Each row of `corners` followed by its `last`, as one series."""
    return np.column_stack([corners, last]).ravel()
