"""Give each fix its zone, and set aside those that lie in none."""

from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Bools, Bytes, Ints
from herdpulse.pipeline.barn import AreaKind, Barn, Zone
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.rejects import Reason, Rejects, Sample

_FARTHEST_M = 1e8
"""Beyond any map's coordinates, and so outside even a barn with no outline."""


@dataclass(frozen=True, slots=True)
class Placed:
    """Fixes inside the barn, with their zones, and how many more lay in an `ignore` area."""

    fixes: Fixes
    zone: Bytes
    ignored: int


def place(barn: Barn, fixes: Fixes, rejects: Rejects) -> Placed:
    """Look up the zones. Fixes outside the barn are added to `rejects`."""
    zone = barn.zones(fixes.x, fixes.y)
    inside = (zone != Zone.NONE) & (np.maximum(abs(fixes.x), abs(fixes.y)) < _FARTHEST_M)
    if inside.all():
        return Placed(fixes, zone, 0)
    elsewhere = fixes.take(~inside)
    ignored = barn.within(AreaKind.IGNORE, elsewhere.x, elsewhere.y)
    refuse(elsewhere, ~ignored, rejects, Reason.OUTSIDE_BARN, "outside the barn's outline")
    return Placed(fixes.take(inside), zone[inside], int(ignored.sum()))


def refuse(fixes: Fixes, which: Bools | slice, rejects: Rejects, reason: Reason, why: str) -> None:
    """Add some fixes to `rejects`."""
    refused = fixes.take(which)
    samples = (
        Sample(f"tag {fixes.tags[tag]!r} at t={t:.0f}, x={x:g} m, y={y:g} m: {why}")
        for tag, t, x, y in zip(refused.tag, refused.t, refused.x, refused.y, strict=True)
    )
    rejects.add(reason, len(refused), samples)


def latest_rows(fixes: Fixes) -> Ints:
    """The row of each tag's latest fix."""
    latest_t = np.full(len(fixes.tags), -np.inf)
    np.maximum.at(latest_t, fixes.tag, fixes.t)
    rows = np.flatnonzero(fixes.t == latest_t[fixes.tag])
    return rows[np.unique(fixes.tag[rows], return_index=True)[1]]
