"""Tells when a farm's positions do not fit its barn, and names the likely cause.

A wrong unit or swapped axes still give hours, and alerts that look like any others. The cause is
found by undoing each usual mistake in turn, and seeing whether the positions then fit.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from itertools import product

import numpy as np

from herdpulse.arrays import Bools, Floats
from herdpulse.pipeline.barn import AreaKind, Barn, Zone

MIN_FIXES = 100
"""Fewer show nothing for certain."""

_POINTS_TRIED = 2000
_FITTING_SHARE = 0.8
_YARD_M = 50
"""How far a cow may stray from the areas of a barn with no outline."""
_FAR_EXTENTS = 3
"""No yard lies this many times the barn's length from it."""

_SCALES = {
    1: "",
    0.01: "they are centimetres read as metres (for a file, give --unit cm)",
    0.001: "they are millimetres read as metres (for a file, give --unit mm)",
    0.1: "their unit is wrong, and makes them 10 times too large (millimetres as centimetres?)",
    10: "their unit is wrong, and makes them 10 times too small (centimetres as millimetres?)",
    100: "they are metres read as centimetres, or the barn's unit is centimetres, not metres",
    1000: "they are metres read as millimetres, or the barn's unit is millimetres, not metres",
}
_SWAPPED = "the x and y axes are swapped (for a file, name them with --column)"
_FLIPPED = "the y axis points the other way than the barn's"
_DEGREES = "they are degrees of longitude and latitude, not metres"
_UNKNOWN = "check their unit, whether x and y are swapped, and the barn's layout"


class Symptom(StrEnum):
    """What is wrong with a farm's positions."""

    MOSTLY_OUTSIDE = "mostly_outside"
    NEVER_AT_FEED = "never_at_feed"
    PARTLY_OUTSIDE = "partly_outside"


@dataclass(frozen=True, slots=True)
class Survey:
    """What is known of some fixes. `x` and `y` are a sample of them, in metres."""

    inside: int = 0
    outside: int = 0
    at_feed: bool = False
    x: Floats = field(default_factory=lambda: np.empty(0))
    y: Floats = field(default_factory=lambda: np.empty(0))

    def including(self, barn: Barn, x: Floats, y: Floats) -> "Survey":
        """This survey with more fixes. Its size stays bounded."""
        count, outside = len(x), int(_outside(barn, x, y).sum())
        at_feed = self.at_feed or bool(barn.within(AreaKind.EAT, x, y).any())
        x, y = (_thinned(np.append(old, _thinned(new))) for old, new in ((self.x, x), (self.y, y)))
        return Survey(self.inside + count - outside, self.outside + outside, at_feed, x, y)


@dataclass(frozen=True, slots=True)
class Cause:
    """A mistake whose undoing makes positions fit. `convincing`: they then rest and eat too."""

    words: str
    convincing: bool


@dataclass(frozen=True, slots=True)
class Finding:
    """A symptom, and one sentence on it and its likely cause. `certain` leaves no other reading."""

    symptom: Symptom
    message: str
    certain: bool


def diagnose(barn: Barn, survey: Survey) -> Finding | None:
    """What is wrong with the set-up; None if nothing shows."""
    total = survey.inside + survey.outside
    if survey.outside > survey.inside:
        symptom, cause = Symptom.MOSTLY_OUTSIDE, likely_cause(barn, survey.x, survey.y)
        seen, nonsense = f"{survey.outside / total:.0%} of the fixes lie outside the barn", True
    elif not survey.at_feed and survey.inside >= MIN_FIXES:
        symptom, cause = Symptom.NEVER_AT_FEED, likely_cause(barn, survey.x, survey.y)
        cause = cause if cause and cause.convincing else None
        seen = "no fix lies at the feed table"
        nonsense = Zone.REST not in barn.zones(survey.x, survey.y)
    elif total >= MIN_FIXES and _fits_when_swapped(barn, survey.x, survey.y):
        symptom, cause = Symptom.PARTLY_OUTSIDE, Cause(_SWAPPED, convincing=False)
        seen, nonsense = f"{survey.outside / total:.0%} of the fixes lie outside the barn", False
    else:
        return None
    if cause is None:
        return Finding(symptom, f"{seen}: {_UNKNOWN}", certain=False)
    certain = nonsense and cause.convincing and total >= MIN_FIXES
    return Finding(symptom, f"{seen}: probably {cause.words}", certain)


def likely_cause(barn: Barn, x: Floats, y: Floats) -> Cause | None:
    """The mistake that best explains why these positions do not fit; None if none does."""
    if not len(x):
        return None
    x, y = _thinned(x).clip(-1e12, 1e12), _thinned(y).clip(-1e12, 1e12)
    far = np.median(_beyond_m(barn, x, y)) > _FAR_EXTENTS * barn.extent_m
    fits = []
    for scale, (axes, turned) in product(_SCALES, _turnings(x, y).items()):
        u, v = (scale * axis for axis in turned)
        zones = barn.zones(u, v)
        convincing = Zone.REST in zones and Zone.EAT in zones
        # Anything shrunk enough lands on the origin, which is often a corner of the barn.
        telling = convincing or scale >= 1 or (far and scale != 0.1)
        words = ", and ".join(filter(None, (_SCALES[scale], axes)))
        if words and telling and (inside := 1 - _outside(barn, u, v).mean()) >= _FITTING_SHARE:
            # Of scales that fit, the largest fills the barn. Cows spend little time in alleys.
            merit = (convincing, scale, round(inside, 1), (zones > Zone.ALLEY).mean(), not axes)
            fits.append((merit, Cause(words, convincing)))
    if _in_degrees(x, y) and not any(cause.convincing for _, cause in fits):
        return Cause(_DEGREES, convincing=False)
    return max(fits, key=lambda fit: fit[0])[1] if fits else None


def _fits_when_swapped(barn: Barn, x: Floats, y: Floats) -> bool:
    """In a barn that is nearly square, swapped axes put only its ends outside."""
    astray = _outside(barn, x, y).sum()
    return bool(astray >= max(10, 0.02 * len(x)) and _outside(barn, y, x).sum() < astray / 5)


def _turnings(x: Floats, y: Floats) -> dict[str, tuple[Floats, Floats]]:
    return {"": (x, y), _SWAPPED: (y, x), _FLIPPED: (x, -y)}


def _in_degrees(x: Floats, y: Floats) -> bool:
    return bool(np.abs([x, y]).max() <= 180 and 0 < max(np.ptp(x), np.ptp(y)) < 0.01)


def _outside(barn: Barn, x: Floats, y: Floats) -> Bools:
    outside: Bools = barn.zones(x, y) == Zone.NONE
    outside[outside] = ~barn.within(AreaKind.IGNORE, x[outside], y[outside])
    return outside | (_beyond_m(barn, x, y) > _YARD_M)


def _beyond_m(barn: Barn, x: Floats, y: Floats) -> Floats:
    x0, y0, x1, y1 = barn.bounds
    return np.asarray(np.maximum(abs(x - x.clip(x0, x1)), abs(y - y.clip(y0, y1))))


def _thinned(values: Floats) -> Floats:
    """Seeded by the length alone, so that x and y keep the same rows. A stride could miss tags."""
    if len(values) <= _POINTS_TRIED:
        return values
    return values[np.random.default_rng(0).choice(len(values), _POINTS_TRIED, replace=False)]
