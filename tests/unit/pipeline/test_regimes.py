from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from herdpulse.methods.segmentation import Method
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.regimes import cow_segments, regimes
from herdpulse.pipeline.signals import CowSignal, Signal, Step
from herdpulse.pipeline.times import hour_of
from tests.support.herds import MARCH_15, daily_wave, hours_of

FEBRUARY_2 = hour_of(datetime(2024, 2, 2, tzinfo=UTC))
WOBBLE = np.resize([1, -1, 0, -1, 0, 1], 60)


def signal_of(activity, step, signal=Signal.ACTIVITY, zone="UTC"):
    return CowSignal.of(hours_of(cow=activity), signal, step, Weights(), ZoneInfo(zone))


def sentences(signal, values):
    bounds = FEBRUARY_2 + 24 * np.arange(len(values) + 1)
    daily = CowSignal(signal, Step.DAY, ZoneInfo("UTC"), bounds, np.array(values, float))
    return [each.summary for each in regimes(daily)]


def test_a_lasting_drop_is_told_in_a_farmers_words():
    minutes = np.r_[250 + 3 * WOBBLE[:30], 210 + 12 * WOBBLE[:30]]
    assert sentences(Signal.EAT, 60 * minutes) == [
        "ate 4 h 10 min a day from 2 February to 2 March",
        "eats 40 minutes a day less since 3 March, and less regularly",
    ]


def test_a_drift_and_a_change_of_regularity_alone_have_their_own_words():
    drift = np.r_[np.full(30, 720), np.linspace(690, 540, 30)] + 2 * WOBBLE
    assert sentences(Signal.REST, 60 * drift)[1] == (
        "rests less and less since 3 March (from 11 h 30 min to 9 hours a day)"
    )
    assert sentences(Signal.ACTIVITY, 100 + WOBBLE * np.repeat([80, 10], 30)) == [
        "was at activity level 100 from 2 February to 2 March",
        "is as active as before since 3 March, and more regularly",
    ]


def test_a_day_of_heat_is_no_regime():
    activity = 20.0 * WOBBLE
    activity[[21, 42]] = 400
    assert len(sentences(Signal.ACTIVITY, activity)) == 1


def test_days_follow_the_farms_clock_and_lost_hours_change_no_days_value():
    activity = np.full(20 * 24, 342.0)  # Half of each hour at the feed.
    activity[50:55] = activity[100:112] = np.nan
    daily = signal_of(activity, Step.DAY, Signal.EAT, "Europe/Paris")
    assert daily.bounds[1] == MARCH_15 + 23
    assert np.diff(daily.bounds).tolist() == [23] + [24] * 15 + [23] + [24] * 3
    np.testing.assert_allclose(daily.values, [43_200] * 4 + [np.nan] + [43_200] * 15)


def test_a_missed_feeding_time_does_not_read_as_a_quiet_day():
    activity = daily_wave(5 * 24)
    activity[48:52] = np.nan
    np.testing.assert_allclose(signal_of(activity, Step.DAY).values, 0, atol=1e-9)


def test_her_daily_peaks_are_found_however_long_the_period():
    activity = daily_wave(60 * 24) + np.random.default_rng(0).normal(0, 30, 60 * 24)
    found = cow_segments(signal_of(activity, Step.HOUR), Method.EXTREMA)
    peaks = [each.start_hour - MARCH_15 for each in found if each.line.turn == "peak"]
    assert peaks == pytest.approx(range(24, 60 * 24, 24), abs=2)


@pytest.mark.parametrize("method", Method)
def test_less_than_a_day_has_no_daily_segments(method):
    assert cow_segments(signal_of(daily_wave(10), Step.DAY), method) == []
