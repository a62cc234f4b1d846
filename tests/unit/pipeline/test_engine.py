from dataclasses import replace
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from herdpulse.pipeline.engine import LOOKBACK_HOURS, analyse
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rules import Policy, Rules
from herdpulse.pipeline.scores import MAX_FILLED_HOURS, MEASURES
from tests.support.barn_life import eventful_herd
from tests.support.herds import MARCH_15, daily_wave, hours_of, ragged_herd

COUNT = 26 * 24  # Europe's clocks go forward on day 16, and Australia's back on day 23.
END = MARCH_15 + COUNT

seeds = st.integers(0, 1000)
herds = seeds.map(lambda seed: ragged_herd(seed, COUNT)) | seeds.map(eventful_herd)
cuts = st.integers(MARCH_15, END)
any_rules = st.builds(
    Rules,
    timezone=st.sampled_from(["UTC", "Europe/Paris", "Australia/Adelaide"]).map(ZoneInfo),
    policy=st.sampled_from([*Policy, Policy.CALIBRATED]),
    sensitivity=st.sampled_from([1, 2]),
)


def rows_of(scores):
    names = [scores.cows[cow] for cow in scores.cow]
    values = np.column_stack([getattr(scores, name) for name in (*MEASURES, "filled_hours")])
    return list(zip(names, scores.hour.tolist(), map(bytes, values), strict=True))


def as_a_worker_reads(hours, start, end):
    """Only the look-back, shuffled, with only its own cows, numbered afresh."""
    random = np.random.default_rng(start)
    rows = np.flatnonzero((hours.hour >= start - LOOKBACK_HOURS) & (hours.hour < end))
    part = hours.take(random.permutation(rows))
    present, cow = np.unique(-part.cow, return_inverse=True)
    return replace(part, cows=[hours.cows[-index] for index in present], cow=cow)


def in_parts(hours, rules, ranges):
    rows, episodes = [], []
    for start, end in ranges:
        part = as_a_worker_reads(hours, start, end)
        analysis = analyse(part, rules, start=start, end=end, earlier=episodes)
        rows += rows_of(analysis.scores)
        episodes = analysis.episodes
    return sorted(rows), episodes


@settings(max_examples=10)
@given(herds, any_rules, st.lists(cuts, max_size=6))
def test_any_split_of_a_range_gives_the_same_bits_as_one_call(hours, rules, splits):
    whole = analyse(hours, rules, end=END)
    ranges = pairwise([MARCH_15, *sorted(splits), END])
    assert in_parts(hours, rules, ranges) == (rows_of(whole.scores), whole.episodes)


def test_hour_by_hour_skipping_the_silent_hours_gives_the_same_as_one_call():
    hours, rules = ragged_herd(7, COUNT), Rules(ZoneInfo("Europe/Paris"), policy=Policy.FBAT)
    due = np.unique(hours.hour[:, None] + np.arange(MAX_FILLED_HOURS + 1)).tolist()
    whole = analyse(hours, rules, end=due[-1] + 1)
    assert len(due) < COUNT
    assert len(whole.episodes) > 5
    ranges = [(hour, hour + 1) for hour in due]
    assert in_parts(hours, rules, ranges) == (rows_of(whole.scores), whole.episodes)


@settings(max_examples=10)
@given(herds, any_rules, cuts)
def test_late_data_is_a_rewind_and_a_replay(hours, rules, cut):
    on_time = hours.take((hours.hour < cut) | (hours.cow != 2))
    stood = [episode.before(cut) for episode in analyse(on_time, rules, end=END).episodes]
    replayed = analyse(hours, rules, start=cut, end=END, earlier=list(filter(None, stood)))
    assert replayed.episodes == analyse(hours, rules, end=END).episodes


@settings(max_examples=10)
@given(herds, any_rules, cuts)
def test_cutting_the_input_short_changes_nothing_earlier(hours, rules, cut):
    whole = analyse(hours, rules, end=END)
    short = analyse(hours.take(hours.hour < cut), rules, end=cut)
    assert rows_of(short.scores) == [row for row in rows_of(whole.scores) if row[1] < cut]
    assert short.episodes == [e.before(cut) for e in whole.episodes if e.raised_hour < cut]


def test_heats_illness_and_herd_alerts_are_the_same_in_parts_of_eleven_hours():
    hours, rules = eventful_herd(1), Rules(ZoneInfo("Europe/Paris"))
    whole = analyse(hours, rules, end=END)
    assert [e.kind for e in whole.episodes] == ["heat", "health", "herd", "heat"]
    assert whole.episodes[-1].evidence["cycle_days"] == 21
    ranges = pairwise([*range(MARCH_15, END, 11), END])
    assert in_parts(hours, rules, ranges) == (rows_of(whole.scores), whole.episodes)


def test_a_range_longer_than_a_block_has_no_seam():
    hours, middle = ragged_herd(3, 200 * 24), MARCH_15 + 1000
    end = MARCH_15 + 200 * 24
    whole = analyse(hours, Rules(), end=end)
    parts = in_parts(hours, Rules(), [(MARCH_15, middle), (middle, end)])
    assert parts == (rows_of(whole.scores), whole.episodes)


def test_a_gap_of_ten_years_is_leapt_and_resolves_what_was_open():
    hours = hours_of(a=daily_wave(96, mean=-300))
    hours.hour[48:] += 10 * 8760
    analysis = analyse(hours, Rules(policy=Policy.FBAT))
    first, second = analysis.episodes
    assert len(analysis.scores) == 13 + MAX_FILLED_HOURS + 13
    assert first.resolved_hour == MARCH_15 + 47 + MAX_FILLED_HOURS + 24
    assert second.resolved_hour is None


def test_with_no_rows_there_are_no_scores_and_open_episodes_still_resolve():
    earlier = analyse(hours_of(a=daily_wave(36, mean=-300)), Rules(policy=Policy.FBAT)).episodes
    assert analyse(Hours.empty(), Rules(), earlier=earlier).episodes == earlier
    later = analyse(Hours.empty(), Rules(), start=END, end=END + 1, earlier=earlier)
    assert len(later.scores) == 0
    assert later.episodes == [replace(earlier[0], resolved_hour=MARCH_15 + 35 + 24)]


def test_a_cows_first_score_comes_with_her_36th_hour():
    assert analyse(hours_of(a=daily_wave(36)), Rules()).scores.hour.tolist() == [MARCH_15 + 35]


@pytest.mark.parametrize("gap_at", [5, 100], ids=["before she has a profile", "after"])
def test_a_short_gap_is_filled_and_counted_and_never_reads_as_zero(gap_at):
    activity = np.full(150, -400.0)
    activity[gap_at : gap_at + 4] = np.nan
    scores = analyse(hours_of(a=activity), Rules()).scores
    assert len(scores) == 150 - 35
    assert scores.filled_hours.max() == 4
    np.testing.assert_allclose(scores.fbat_aligned, 0, atol=1e-6)


def test_a_window_with_five_unusable_hours_has_no_score():
    hours = hours_of(a=daily_wave(150))
    hours.usable[70:75] = False
    scored = analyse(hours, Rules()).scores.hour - MARCH_15
    assert scored.tolist() == [*range(35, 74), *range(106, 150)]
