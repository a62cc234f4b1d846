import numpy as np

from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.usual_band import usual_band
from tests.support.barn_life import EAT, BarnLife, at


def test_the_band_holds_most_healthy_hours_and_follows_her_meals():
    life = BarnLife(cows=2, days=20)
    eat_s = usual_band(life.hours(), Rules(), "1", start=at(10), end=at(20)).eat_s
    actual_s = life.during(1, at(10), 240)[EAT]
    assert 0.7 < np.mean((eat_s.low <= actual_s) & (actual_s <= eat_s.high)) < 0.9
    assert eat_s.usual[7] > 3 * eat_s.usual[2]


def test_there_is_no_band_on_her_first_day_nor_for_an_unknown_cow():
    hours = BarnLife(cows=1, days=2).hours()
    hers = usual_band(hours, Rules(), "0", start=at(0), end=at(2))
    assert np.isnan(hers.activity.usual).tolist() == [True] * 24 + [False] * 24
    assert np.isnan(usual_band(hours, Rules(), "x", start=at(0), end=at(2)).rest_s).all()
