from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from herdpulse.errors import InputError
from herdpulse.pipeline.engine import analyse
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.labels import crisp_labels, fuzzy_labels
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.training import fit_model
from tests.support.herds import MARCH_15, daily_wave, hours_of

UTC = ZoneInfo("UTC")
DAY = date(2024, 3, 21)
HEAT = Event("a", DAY, EventKind.HEAT)


@pytest.fixture(scope="module")
def scores():
    return analyse(hours_of(a=daily_wave(400)), Rules()).scores


def span(scores, chosen):
    """The first and last chosen window, by its last hour's distance from the start of `DAY`."""
    hours = scores.hour[chosen] - MARCH_15 - 6 * 24
    return hours[0], hours[-1]


def test_a_heat_marks_three_days_abnormal_and_removes_the_fourth(scores):
    # day     -1    0    +1   +2
    # hour   -24    0    24   48   72
    #          A    A    A    X
    labels = crisp_labels(scores, [HEAT], UTC)
    assert span(scores, labels == 1) == (-12, 47)
    assert span(scores, np.isnan(labels)) == (48, 71 + 35)


@pytest.mark.parametrize(
    ("kind", "first", "last", "hours_worth"),
    [
        (EventKind.HEAT, -11, 35, 36),
        (EventKind.MASTITIS, -47, 47, 60),
        (EventKind.LAMENESS, -47, 47, 66),
        (EventKind.ACIDOSIS, -11, 59, 42),
        (EventKind.LPS, 12, 47, 24.5),
    ],
)
def test_membership_rises_and_falls_as_in_the_thesis(scores, kind, first, last, hours_worth):
    labels = fuzzy_labels(scores, [Event("a", DAY, kind)], UTC)
    assert span(scores, labels > 0) == (first, last + 35)
    assert labels.sum() == pytest.approx(hours_worth)


@pytest.mark.parametrize("kind", EventKind)
def test_every_kind_of_event_has_labels(scores, kind):
    assert (crisp_labels(scores, [Event("a", DAY, kind)], UTC) == 1).any()


def test_overlapping_events_unite_by_their_maximum(scores):
    illness = Event("a", DAY, EventKind.ILLNESS)
    both = fuzzy_labels(scores, [HEAT, illness], UTC)
    np.testing.assert_array_equal(both, fuzzy_labels(scores, [illness], UTC))


def test_an_events_day_is_the_farms(scores):
    labels = crisp_labels(scores, [HEAT], ZoneInfo("Asia/Tokyo"))
    assert span(scores, labels == 1) == (-12 - 9, 47 - 9)


def test_another_cows_event_gives_nothing_to_fit_on(scores):
    with pytest.raises(InputError, match="no event falls near"):
        fit_model(scores, [Event("b", DAY, EventKind.HEAT)], UTC)
