"""Give each fix its zone, and set aside those that lie in none."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Bools, Bytes, Ints
from herdpulse.pipeline.barn import AreaKind, Barn, Zone
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.rejects import Reason, Rejects, Sample
from herdpulse.pipeline.setup import MIN_FIXES, likely_cause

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
    inside = zone != Zone.NONE.value
    for metres in (fixes.x, fixes.y):
        inside &= (metres > -_FARTHEST_M) & (metres < _FARTHEST_M)
    if inside.all():
        return Placed(fixes, zone, 0)
    elsewhere = fixes.take(~inside)
    ignored = barn.within(AreaKind.IGNORE, elsewhere.x, elsewhere.y)
    why, outside = "outside the barn's outline", len(ignored) - ignored.sum()
    if outside >= max(MIN_FIXES, len(fixes) / 2) and (
        cause := likely_cause(barn, fixes.x, fixes.y)
    ):
        why += f", like most; probably {cause.words}"
    refuse(elsewhere, ~ignored, rejects, Reason.OUTSIDE_BARN, why)
    return Placed(fixes.take(inside), zone[inside], int(ignored.sum()))


def refuse(fixes: Fixes, which: Bools | slice, rejects: Rejects, reason: Reason, why: str) -> None:
    """Add some fixes to `rejects`."""
    refused = fixes.take(which)
    rejects.add(reason, len(refused), _samples(refused, why))


def refused_position(sample: Sample) -> tuple[float, float] | None:
    """Where the fix lay that `refuse` took a sample of; None for any other sample."""
    try:
        fix = json.loads(sample.record)
        return fix["x"], fix["y"]
    except (ValueError, KeyError, TypeError):
        return None


def latest_rows(fixes: Fixes) -> Ints:
    """The row of each tag's latest fix."""
    latest_t = np.full(len(fixes.tags), -np.inf)
    np.maximum.at(latest_t, fixes.tag, fixes.t)
    rows = np.flatnonzero(fixes.t == latest_t[fixes.tag])
    return rows[np.unique(fixes.tag[rows], return_index=True)[1]]


def _samples(fixes: Fixes, why: str) -> Iterator[Sample]:
    for row, (tag, t, x, y) in enumerate(zip(fixes.tag, fixes.t, fixes.x, fixes.y, strict=True)):
        line = "" if fixes.line is None else f"line {fixes.line[row]}: "
        name = fixes.tags[tag]
        yield Sample(
            f"{line}tag {name!r} at t={t:.0f}, x={x:g} m, y={y:g} m: {why}",
            json.dumps({"tag": name, "t": t, "x": x, "y": y}, ensure_ascii=False),
        )
