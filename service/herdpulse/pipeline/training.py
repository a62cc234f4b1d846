"""Fitting F-FBAT to a farm's own records."""

from collections.abc import Iterable
from zoneinfo import ZoneInfo

from herdpulse.errors import InputError
from herdpulse.methods import FuzzyFbat
from herdpulse.pipeline.events import Event
from herdpulse.pipeline.labels import fuzzy_labels
from herdpulse.pipeline.scores import WINDOW_HOURS, Scores


def fit_model(scores: Scores, events: Iterable[Event], timezone: ZoneInfo) -> FuzzyFbat:
    """Fit F-FBAT on the published distance of the windows in which no hour was filled.

    Raises:
        InputError: There are no such windows, or none of them is near an event.
    """
    complete = scores.filled_hours == 0
    if not complete.any():
        raise InputError(f"nothing to fit on: no cow has {WINDOW_HOURS} hours in a row")
    memberships = fuzzy_labels(scores, events, timezone)[complete]
    if not memberships.any():
        raise InputError(
            f"nothing to fit on: no event falls near {WINDOW_HOURS} unbroken hours of its cow"
        )
    return FuzzyFbat.fit(scores.fbat[complete], memberships)
