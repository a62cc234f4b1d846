from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from herdpulse.errors import ConflictError
from herdpulse.pipeline.alerts import AlertKind, Episode, Priority
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.lessons import Examples, Lessons
from herdpulse.pipeline.teaching import teach
from tests.support.herds import MARCH_15


def examples(normal, abnormal):
    """Windows whose distances have the given (mean, sd)."""
    random = np.random.default_rng(0)
    distance = np.append(random.normal(*normal, 4000), random.normal(*abnormal, 400))
    label = np.repeat([0.0, 1.0], [4000, 400])
    return Examples(distance, label, label, np.zeros(4400, bool), events=10, dismissals=0)


def taught(part):
    return teach([part], Weights(), None)


def test_the_threshold_comes_to_lie_between_the_classes():
    outcome = taught(examples((3000, 300), (5000, 300)))
    assert 3700 < outcome.threshold < 4300
    assert outcome.objection is None


def test_dismissals_raise_the_threshold_and_lower_the_probability():
    plain = examples((3000, 500), (4000, 500))
    checked = replace(plain, dismissed=(plain.abnormal == 0) & (plain.distance > 3500))
    before, after = taught(plain), taught(checked)
    assert after.threshold > before.threshold
    assert after.model.balanced(3800) < before.model.balanced(3800)


def test_a_version_that_would_flood_the_farmer_is_bounded_and_held_back():
    outcome = taught(examples((600, 200), (800, 200)))
    assert outcome.normal_recall == pytest.approx(0.95, abs=0.001)
    assert "of normal windows, up from 0%" in outcome.objection


def test_records_that_show_in_no_distance_are_held_back():
    assert "chance" in taught(examples((3000, 300), (2900, 300))).objection


def test_too_few_events_or_distances_that_never_vary_give_no_version():
    with pytest.raises(ConflictError, match=r"needs 10 .* there are 9"):
        taught(replace(examples((1, 1), (2, 1)), events=9))
    with pytest.raises(ConflictError, match="nothing can be learned"):
        taught(examples((0, 0), (0, 0)))


def test_a_confirmed_alert_is_an_event_unless_it_was_recorded_too():
    def confirmed(cow, kind):
        return Episode(cow, kind, Priority.HIGH, "", {}, MARCH_15, (MARCH_15 + 23,))

    heat = Event("a", date(2024, 3, 15), EventKind.HEAT)
    lessons = Lessons.of(
        [heat, Event("b", date(2024, 3, 15), EventKind.HANDLING)],
        [confirmed("a", AlertKind.HEAT), confirmed("b", AlertKind.HEALTH)],
        [],
        ZoneInfo("UTC"),
    )
    assert lessons.events == [heat, Event("b", date(2024, 3, 16), EventKind.ILLNESS)]
