from dataclasses import fields
from datetime import UTC, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from herdpulse.errors import InputError
from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.events import EventKind
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.times import HOUR_S, hour_of, start_of
from herdpulse.simulator import SimulatedHerd

NOW = hour_of(datetime(2025, 3, 30, tzinfo=UTC))  # Paris changes its clocks an hour later.
NOW_S = NOW * HOUR_S
PARIS = ZoneInfo("Europe/Paris")


def assert_joined(whole, *parts):
    for column in fields(whole)[1:]:
        if getattr(whole, column.name) is None:
            continue
        joined = np.concatenate([getattr(part, column.name) for part in parts])
        np.testing.assert_array_equal(getattr(whole, column.name), joined)


def by_cow(hours, column):
    return getattr(hours, column).reshape(-1, len(hours.cows)).T


@settings(max_examples=15)
@given(cut=st.integers(0, 4 * HOUR_S), zone=st.sampled_from(["Europe/Paris", "Asia/Kathmandu"]))
def test_a_restarted_feed_carries_on_with_the_same_fixes(cut, zone):
    whole, before, after = (SimulatedHerd(3, timezone=ZoneInfo(zone)) for _ in range(3))
    end_s = NOW_S + 4 * HOUR_S
    assert_joined(
        whole.fixes(NOW_S, end_s), before.fixes(NOW_S, NOW_S + cut), after.fixes(NOW_S + cut, end_s)
    )


def test_asking_every_second_gives_the_same_fixes():
    herd = SimulatedHerd(5)
    seconds = [herd.fixes(second, second + 1) for second in range(NOW_S - 40, NOW_S + 40)]
    assert_joined(herd.fixes(NOW_S - 40, NOW_S + 40), *seconds)


@pytest.mark.parametrize("zone", ["Europe/Paris", "Pacific/Kiritimati", "Etc/GMT+12"])
def test_asking_every_hour_gives_the_same_hours_and_events(zone):
    herd = SimulatedHerd(10, timezone=ZoneInfo(zone), now_hour=NOW)
    each = range(NOW - 48, NOW + 12)
    whole = herd.hours(each.start, each.stop)
    assert_joined(whole, *(herd.hours(hour, hour + 1) for hour in each))
    assert whole.usable.all()
    events = [event for hour in each for event in herd.events(hour, hour + 1)]
    assert sorted(events) == herd.events(each.start, each.stop) != []


def test_another_seed_gives_another_herd():
    one, other = SimulatedHerd(seed=1), SimulatedHerd(seed=-1)
    assert one.cows != other.cows
    assert not np.array_equal(one.hours(NOW, NOW + 1).rest_s, other.hours(NOW, NOW + 1).rest_s)


@pytest.mark.parametrize("length", [0, -1])
def test_an_empty_range_gives_no_rows(length):
    herd = SimulatedHerd(now_hour=NOW)
    assert len(herd.fixes(NOW_S, NOW_S + length)) == 0
    assert len(herd.hours(NOW, NOW + length)) == 0
    assert herd.events(NOW, NOW + length) == []


def test_a_herd_without_cows_is_refused():
    with pytest.raises(InputError, match="at least one cow, not 0"):
        SimulatedHerd(0)


@pytest.mark.parametrize("cows", [1, 121, 10_000])
def test_a_herd_of_any_size_has_distinct_names_and_stays_in_its_barn(cows):
    herd = SimulatedHerd(cows)
    fixes = herd.fixes(NOW_S, NOW_S + 60)
    assert len(set(herd.cows)) == cows
    assert np.mean(herd.barn.zones(fixes.x, fixes.y) != Zone.NONE) > 0.99


def test_three_seconds_in_ten_are_lost_in_bursts():
    fixes = SimulatedHerd().fixes(NOW_S, NOW_S + HOUR_S)
    assert len(fixes) / (40 * HOUR_S) == pytest.approx(0.7, abs=0.02)
    lost_s = np.diff(fixes.t[fixes.tag == 0]) - 1
    assert lost_s.min() == 0
    assert lost_s[lost_s > 0].mean() > 5


def test_cows_walk_and_never_jump_even_across_a_milking():
    fixes = SimulatedHerd(130).fixes(NOW_S + 4 * HOUR_S, NOW_S + 7 * HOUR_S)
    for tag in range(0, 130, 10):
        own = fixes.take(fixes.tag == tag)
        step_m = np.hypot(np.diff(own.x), np.diff(own.y))
        assert np.ptp(own.x) > 5
        assert np.all(step_m < 1.5 + np.diff(own.t))  # Jitter, and a metre a second.


def test_hours_are_close_to_what_the_fixes_give():
    herd = SimulatedHerd(8)
    fixes = herd.fixes(NOW_S, NOW_S + 24 * HOUR_S)
    seen = np.zeros((8, 24 * HOUR_S), np.uint8)
    seen[fixes.tag, fixes.t.astype(int) - NOW_S] = herd.barn.zones(fixes.x, fixes.y)
    seen = seen.reshape(8, 24, HOUR_S)
    second = np.arange(HOUR_S)
    last_fix = np.maximum.accumulate(np.where(seen, second, 0), axis=2)
    held = np.take_along_axis(seen, last_fix, axis=2) * (second - last_fix < 120)

    hours = herd.hours(NOW, NOW + 24)
    for zone, column in ((Zone.REST, "rest_s"), (Zone.ALLEY, "alley_s"), (Zone.EAT, "eat_s")):
        error_s = abs((held == zone).sum(axis=2) - by_cow(hours, column))
        assert error_s.mean() < 15
        assert error_s.max() < 240  # A hold cut short by the hour, and a burst on either side.


def test_the_day_has_a_dairy_cows_time_budget_and_a_quiet_night():
    hours = SimulatedHerd().hours(NOW, NOW + 7 * 24)
    assert 11 < hours.rest_s.mean() * 24 / HOUR_S < 15
    assert 4 < hours.eat_s.mean() * 24 / HOUR_S < 7
    activity = hours.activity(Weights())
    assert activity[hours.hour % 24 < 4].mean() < -200 < 0 < activity[hours.hour % 24 > 5].mean()


def test_milking_follows_the_local_clock_through_a_clock_change():
    hours = SimulatedHerd(timezone=PARIS).hours(NOW - 48, NOW + 48)
    observed_s = sum(by_cow(hours, column) for column in ("rest_s", "alley_s", "eat_s"))
    away = NOW - 48 + np.flatnonzero(observed_s.mean(axis=0) < HOUR_S - 450)
    local = [start_of(int(hour)).astimezone(PARIS).hour for hour in away]
    assert local.count(5) == 4
    assert set(local) <= {5, 15, 16}


def test_some_cows_come_into_heat_every_three_weeks_and_a_few_fall_ill():
    herd = SimulatedHerd(now_hour=NOW)
    events = herd.events(NOW - 180 * 24, NOW + 185 * 24)
    heats = [event for event in events if event.kind is EventKind.HEAT]
    gaps = [(b.day - a.day).days for a, b in pairwise(heats) if a.cow == b.cow]
    assert 18 <= min(gaps) < max(gaps) <= 24
    assert 12 < len({heat.cow for heat in heats}) < 24
    assert 15 < len(events) - len(heats) < 60


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("cows", [2, 40])
def test_a_heat_and_an_illness_are_plain_to_see_before_now(cows, seed):
    now = NOW + 3 * seed
    herd = SimulatedHerd(cows, seed=seed, now_hour=now)
    hours = herd.hours(now - 12 * 24, now)

    def share_of_usual(kind, began_h_ago, column, last_h):
        events = herd.events(now - began_h_ago, now - began_h_ago + 1)
        rows = [herd.cows.index(event.cow) for event in events if event.kind is kind]
        daily_s = by_cow(hours, column)[rows].reshape(len(rows), 12, 24)[..., -last_h:].sum(axis=2)
        return min(daily_s[:, -1] / daily_s[:, :-2].mean(axis=1))

    assert share_of_usual(EventKind.HEAT, 13, "rest_s", last_h=10) < 0.5
    assert share_of_usual(EventKind.ILLNESS, 40, "eat_s", last_h=24) < 0.65
