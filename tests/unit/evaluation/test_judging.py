from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from herdpulse.evaluation.judging import Tally, held_out
from herdpulse.evaluation.rates import Rate
from herdpulse.evaluation.records import HeatDating, Records
from herdpulse.pipeline.alerts import AlertKind, Episode, Priority
from herdpulse.pipeline.events import Event, EventKind
from tests.support.barn_life import BarnLife, at

HOURS = BarnLife(cows=3, days=10).hours()
DAY_5 = date(2024, 3, 20)


def records(*kinds, dating=HeatDating.OBSERVED, zone="UTC"):
    """Cow `n` has the `n`th kind of event on day 5."""
    events = [Event(str(cow), DAY_5, EventKind(kind)) for cow, kind in enumerate(kinds)]
    return Records(HOURS, events, ZoneInfo(zone), dating)


def alert(cow, hour, kind=AlertKind.HEALTH):
    return Episode(cow, kind, Priority.NORMAL, "", {}, hour, (hour,))


@pytest.mark.parametrize(
    ("kind", "dating", "days"),
    [
        ("heat", HeatDating.OBSERVED, [4, 5, 6]),
        ("heat", HeatDating.PROGESTERONE, [4, 5, 6, 7, 8]),
        ("calving", HeatDating.OBSERVED, [3, 4, 5, 6]),
        ("lps", HeatDating.OBSERVED, [5, 6]),
        ("mixing", HeatDating.OBSERVED, []),
    ],
)
def test_an_alert_is_a_hit_in_its_events_window_and_false_outside(kind, dating, days):
    truth = records(kind, dating=dating)
    for day in range(10):
        tally = Tally(truth, [alert("0", at(day, 12))])
        assert (tally.hits.sum(), tally.false.sum()) == (day in days, day not in days)
    assert truth.ordinary.sum() == 30 - len(days)


@pytest.mark.parametrize(("zone", "first_hit"), [("UTC", 23), ("Europe/Paris", 22)])
def test_an_alert_counts_on_the_farms_day_at_the_end_of_its_hour(zone, first_hit):
    truth = records("lps", zone=zone)
    assert Tally(truth, [alert("0", at(4, first_hit - 1))]).hits.sum() == 0
    assert Tally(truth, [alert("0", at(4, first_hit))]).judgement().median_lead_h == 0


def test_a_judgement_tells_kinds_apart_and_leaves_out_herd_alerts():
    alerts = [alert("0", at(4, 11)), alert("2", at(4)), alert(None, at(1), AlertKind.HERD)]
    result = Tally(records("heat", "heat"), alerts).judgement()
    assert (result.hits_by_kind["heat"].rate, result.heat_alert_hits.count) == (0.5, 0)
    assert (result.false_per_100.count, result.false_per_100.of) == (1, 24)
    assert result.median_lead_h == 12
    # Three ordinary days in a row: 3 spans for each cow with a heat and 8 for the third.
    assert result.chance == pytest.approx(3 / 14)


def test_an_event_far_from_any_data_of_its_cow_is_left_out():
    days = [("0", date(2023, 1, 1)), ("0", date(2025, 1, 1)), ("stranger", DAY_5)]
    events = [Event(cow, day, EventKind.HEAT) for cow, day in days]
    truth = Records(HOURS, events, ZoneInfo("UTC"), HeatDating.OBSERVED)
    assert (truth.windows, truth.unobserved) == ([], 3)


def test_a_setting_that_helps_only_one_cow_is_not_chosen_for_her():
    truth = records("heat", "heat")
    strict = [alert("0", at(5))]
    loose = [*strict, alert("1", at(5)), alert("2", at(1))]
    result = held_out(truth, [Tally(truth, strict), Tally(truth, loose)], max_false_per_100=50)
    assert (result.hits.count, result.false_per_100.count) == (1, 1)


def test_intervals_match_the_exact_tables():
    share, none = Rate.share(19, 26), Rate.per_100(np.zeros(4, int), np.full(4, 25))
    assert (share.low, share.high) == pytest.approx((0.522, 0.884), abs=0.001)
    assert (none.low, none.high) == pytest.approx((0, 3.689), abs=0.001)
    assert Rate.share(0, 0).rate is None
