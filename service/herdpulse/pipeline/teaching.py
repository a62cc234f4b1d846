"""Training a farm's FBAT threshold and F-FBAT model, and judging whether they are fit for use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.errors import ConflictError, InputError
from herdpulse.methods import FuzzyFbat, train_threshold
from herdpulse.pipeline.defaults import default_model, default_threshold
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.lessons import Examples

MIN_EVENTS = 10
"""Windows of one event are nearly copies of each other, so it is events that count."""

_DISMISSED_WEIGHT = 5
"""A window found normal by a check counts as this many that are only assumed to be."""

_MIN_MEAN_RECALL = 0.53
"""Chance gives 0.5."""

_MAX_GROWTH = 1.25
_HARMLESS_SHARE = 0.05
"""A version may flag this share of normal windows, or that many times as many as before."""


@dataclass(frozen=True, slots=True)
class Taught:
    """What a training gave.

    Attributes:
        events: How many recorded events and confirmed alerts it rests on.
        dismissals: How many dismissed alerts.
        abnormal_recall: The share of abnormal training windows above the threshold.
        normal_recall: The share of normal ones that are not.
        objection: Why it should not be put in force; None if it may be.
    """

    threshold: float
    model: FuzzyFbat
    events: int
    dismissals: int
    abnormal_recall: float
    normal_recall: float
    objection: str | None


def require_enough(events: int) -> None:
    """Raise `ConflictError` unless there are enough events to train on."""
    if events < MIN_EVENTS:
        raise ConflictError(
            f"too little to learn from: training needs {MIN_EVENTS} recorded events or confirmed "
            f"alerts on days when the cow has scores, and there are {events}"
        )


def teach(parts: Sequence[Examples], weights: Weights, in_force: Taught | None) -> Taught:
    """Train on a herd's examples. Raises `ConflictError` if they allow no model at all.

    The threshold is the thesis's, with the best mean of the two recalls, unless that would flag
    too many normal windows: then it is the lowest that does not.
    """
    events = sum(part.events for part in parts)
    require_enough(events)
    distance = np.concatenate([part.distance for part in parts])
    membership = np.concatenate([part.membership for part in parts])
    abnormal = np.concatenate([part.abnormal for part in parts])
    weight = np.where(np.concatenate([part.dismissed for part in parts]), _DISMISSED_WEIGHT, 1)
    weighted = distance.repeat(weight)
    try:
        model = FuzzyFbat.fit(weighted, membership.repeat(weight))
        best = train_threshold(weighted, abnormal.repeat(weight)).threshold
    except InputError as error:
        raise ConflictError(f"nothing can be learned from these records: {error}") from None

    normal = distance[abnormal == 0]
    earlier = [(default_threshold(weights), default_model(weights))]
    if in_force is not None:
        earlier.append((in_force.threshold, in_force.model))
    tolerated = _tolerated(min(float(np.mean(normal > limit)) for limit, _ in earlier))
    threshold = max(best, float(np.quantile(normal, 1 - tolerated, method="higher")))
    abnormal_recall = float(np.mean(distance[abnormal == 1] > threshold))
    normal_recall = float(np.mean(normal <= threshold))

    flagged, before = _flagged(model, normal), min(_flagged(old, normal) for _, old in earlier)
    objection = None
    if (
        model.abnormal_mean <= model.normal_mean
        or (abnormal_recall + normal_recall) / 2 < _MIN_MEAN_RECALL
    ):
        objection = "it tells the recorded events from normal days no better than chance"
    elif flagged > _tolerated(before):
        objection = f"F-FBAT would flag {flagged:.0%} of normal windows, up from {before:.0%}"
    dismissals = sum(part.dismissals for part in parts)
    return Taught(threshold, model, events, dismissals, abnormal_recall, normal_recall, objection)


def _tolerated(share_before: float) -> float:
    return min(max(_MAX_GROWTH * share_before, _HARMLESS_SHARE), 1)


def _flagged(model: FuzzyFbat, distance: Floats) -> float:
    return float(np.mean(model.balanced(distance) > 0.5))
