from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from herdpulse.errors import InputError
from herdpulse.pipeline.engine import LOOKBACK_HOURS, analyse
from herdpulse.pipeline.forecast import forecast
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.times import hour_of, start_of
from tests.support.herds import MARCH_15, daily_wave, hours_of, ragged_herd


def test_the_first_hour_is_the_scores_forecast_and_every_hour_lies_in_its_interval():
    hours, rules = ragged_herd(5, 500), Rules(ZoneInfo("Europe/Paris"))
    scores = analyse(hours, rules).scores
    for row in range(0, len(scores), 23):
        cow, after = scores.cow[row], int(scores.hour[row])
        recent = (hours.hour >= after - LOOKBACK_HOURS) & (hours.hour <= after)
        hers = hours.take(recent & (hours.cow == cow))
        ahead = forecast(hers, rules, scores.cows[cow], after=after)
        assert (ahead.activity[0], ahead.trend) == (scores.forecast[row], scores.trend[row])
        assert ahead.hour.tolist() == list(range(after + 1, after + 25))
        assert ((ahead.low <= ahead.activity) & (ahead.activity <= ahead.high)).all()


@pytest.mark.parametrize(
    ("zone", "change"),
    [
        ("Europe/Paris", datetime(2024, 3, 31, tzinfo=UTC)),
        ("Europe/Paris", datetime(2024, 10, 27, tzinfo=UTC)),
        ("Australia/Adelaide", datetime(2024, 4, 6, tzinfo=UTC)),
        ("America/Santiago", datetime(2024, 9, 8, tzinfo=UTC)),
    ],
)
def test_a_meal_at_seven_is_still_expected_at_seven_when_the_clocks_change(zone, change):
    rules, first = Rules(ZoneInfo(zone)), hour_of(change) - 300
    clock = np.array([start_of(first + n).astimezone(rules.timezone).hour for n in range(400)])
    hours = hours_of(first, a=np.where(clock == 7, 1200, -600))
    for after in (290, 340):
        ahead = forecast(hours, rules, "a", after=first + after, horizon=48)
        assert ((ahead.activity > 300) == (clock[ahead.hour - first] == 7)).all()


def test_a_growing_departure_has_a_rising_trend_and_lifts_the_next_hours_only():
    usual = daily_wave(300)
    restless = usual + np.append(np.zeros(292), 100 * np.arange(8))
    hours = hours_of(usual=usual, restless=restless)
    calm, lifted = (forecast(hours, Rules(), cow, after=MARCH_15 + 299) for cow in hours.cows)
    assert lifted.trend > 20 > abs(calm.trend)
    assert lifted.activity[0] > calm.activity[0] + 50
    assert lifted.activity[-1] == pytest.approx(calm.activity[-1], abs=1)


def test_an_hour_of_the_day_that_is_always_missing_is_forecast_from_its_neighbours():
    activity = daily_wave(300)
    activity[::24] = np.nan
    ahead = forecast(hours_of(a=activity), Rules(), "a", after=MARCH_15 + 287)
    np.testing.assert_allclose(ahead.activity, daily_wave(24), atol=20)


@pytest.mark.parametrize(
    ("cow", "after"), [("a", 20), ("a", 400), ("b", 99)], ids=["new", "long gone", "unknown"]
)
def test_too_little_history_gives_no_forecast(cow, after):
    assert forecast(hours_of(a=daily_wave(100)), Rules(), cow, after=MARCH_15 + after) is None


def test_a_horizon_of_no_hours_is_refused():
    with pytest.raises(InputError, match="horizon"):
        forecast(hours_of(a=daily_wave(100)), Rules(), "a", after=MARCH_15 + 99, horizon=0)
