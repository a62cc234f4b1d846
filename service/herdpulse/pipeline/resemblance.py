"""Which cases a cow's hours resemble."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.methods.classification import (
    BossSettings,
    Classification,
    fuzzy_boss,
    fuzzy_dtw,
    fuzzy_knn,
)
from herdpulse.pipeline.cases import Case
from herdpulse.pipeline.events import EventKind
from herdpulse.pipeline.scores import MAX_FILLED_HOURS, WINDOW_HOURS

NEIGHBOURS = 5
"""How many cases are shown, unless more are asked for: the thesis's k."""

NO_CAUSE = "These cases look alike. That does not show that the cause is the same."
NO_CASES = "The farm has no other recorded case with enough hours around it to compare."
TOO_FEW_HOURS = (
    f"She has too few hours to compare: it takes {WINDOW_HOURS} in a row, "
    f"of which at most {MAX_FILLED_HOURS} are missing."
)


class Likeness(StrEnum):
    """How two windows are compared."""

    DTW = "dtw"
    BOSS = "boss"
    EUCLIDEAN = "euclidean"


_CLASSIFIERS: dict[Likeness, Callable[..., Classification]] = {
    # A meal may come three hours late and still match, but a night never matches a day.
    Likeness.DTW: partial(fuzzy_dtw, max_shift=3),
    Likeness.BOSS: partial(fuzzy_boss, settings=BossSettings(window=12)),
    Likeness.EUCLIDEAN: fuzzy_knn,
}


@dataclass(frozen=True, slots=True)
class Match:
    """A case, how far it is from her hours, and its own activity levels, NaN where missing."""

    case: Case
    distance: float
    activity: Floats


@dataclass(frozen=True, slots=True)
class Resemblance:
    """The cases nearest to a window, nearest first.

    Attributes:
        note: For the farmer: how to read the matches, or why there are none.
        memberships: Each kind's share of the matches, weighted by nearness. It describes them, and
            is no diagnosis: see docs/similar.md.
        compared: How many cases had enough hours to be compared.
    """

    note: str
    matches: Sequence[Match] = ()
    memberships: Mapping[EventKind, float] = field(default_factory=dict)
    compared: int = 0


def resemble(
    activity: Floats,
    cases: Sequence[Case],
    case_activity: Floats,
    likeness: Likeness = Likeness.DTW,
    neighbours: int = NEIGHBOURS,
) -> Resemblance:
    """Compare a window's activity levels with each case's, a row of `case_activity`.

    NaN marks a missing hour. A case with several kinds belongs to each in equal parts.
    """
    if np.isnan(activity).sum() > MAX_FILLED_HOURS:
        return Resemblance(TOO_FEW_HOURS)
    missing = np.isnan(case_activity).sum(axis=1)
    usable = [row for row in range(len(cases)) if missing[row] <= MAX_FILLED_HOURS]
    if not usable:
        return Resemblance(NO_CASES)
    kinds = list(EventKind)
    recorded = [[kind in cases[row].kinds for kind in kinds] for row in usable]
    found = _CLASSIFIERS[likeness](activity, case_activity[usable], recorded, k=neighbours)
    rows = [usable[neighbour] for neighbour in found.neighbours[0]]
    nearest = zip(rows, found.distances[0].tolist(), strict=True)
    shares = zip(kinds, found.memberships[0].tolist(), strict=True)
    return Resemblance(
        NO_CAUSE,
        [Match(cases[row], distance, case_activity[row]) for row, distance in nearest],
        {kind: share for kind, share in shares if share > 0},
        len(usable),
    )
