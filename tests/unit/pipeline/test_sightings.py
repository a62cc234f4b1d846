from collections import Counter, defaultdict

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.sightings import sight, unite

REST, ALLEY, EAT = Zone.REST, Zone.ALLEY, Zone.EAT

some_fixes = st.lists(
    st.tuples(
        st.integers(1, 3),
        st.floats(0, 7199.9) | st.floats(3590, 3610),
        st.sampled_from([REST, ALLEY, EAT]),
    ),
    min_size=1,
    max_size=40,
)


def budgets(*batches, max_gap_s=120):
    """{(tag, hour): (rest_s, alley_s, eat_s)} from batches of (tag, t, zone)."""
    parts = defaultdict(list)
    for batch in filter(None, batches):
        tag, t, zone = map(np.array, zip(*batch, strict=True))
        for part in sight(tag, t, zone.astype(np.uint8), t / 100, t / 100):
            parts[part.hour].append(part)
    return {
        (tag, hour): tuple(seconds)
        for hour, of_hour in parts.items()
        for b in [unite(of_hour).budgets(max_gap_s)]
        for tag, *seconds in zip(b.tag, b.rest_s, b.alley_s, b.eat_s, strict=True)
    }


def second_by_second(fixes, max_gap_s):
    seen = defaultdict(dict)
    for tag, t, zone in fixes:
        hour, second = divmod(int(t), 3600)
        seen[tag, hour][second] = max(zone, seen[tag, hour].get(second, zone))
    expected = {}
    for key, zone_at in seen.items():
        seconds, last = Counter(), None
        for second in range(3600):
            last = second if second in zone_at else last
            if last is not None and second - last < max_gap_s:
                seconds[zone_at[last]] += 1
        expected[key] = (seconds[REST], seconds[ALLEY], seconds[EAT])
    return expected


def test_a_fix_holds_until_the_next_for_two_minutes_at_most_and_never_past_its_hour():
    # second  0     10          130      3590   3600
    #         R-----A-----------·  ···   E------|
    fixes = [(1, 0.9, REST), (1, 10, ALLEY), (1, 3590, EAT)]
    assert budgets(fixes) == {(1, 0): (10, 120, 10)}


def test_within_a_second_eat_wins_over_rest_and_rest_over_alley():
    fixes = [(1, 0.1, EAT), (1, 0.9, REST), (2, 0.1, REST), (2, 0.9, ALLEY)]
    assert budgets(fixes) == {(1, 0): (0, 0, 120), (2, 0): (120, 0, 0)}


def test_the_span_is_the_diagonal_of_the_box_round_a_tags_fixes():
    one, zone = np.array([1]), np.array([REST], np.uint8)
    parts = [
        next(sight(one, np.array([t]), zone, np.array([x]), np.array([y])))
        for t, x, y in [(0.0, -1.0, 6.0), (50.0, 2.0, 2.0)]
    ]
    assert unite(parts).budgets(120).span_m == [5]


@given(some_fixes, st.sampled_from([1, 120, 3600]))
def test_budgets_equal_a_count_made_second_by_second(fixes, max_gap_s):
    assert budgets(fixes, max_gap_s=max_gap_s) == second_by_second(fixes, max_gap_s)


@given(some_fixes, st.data())
def test_order_batching_and_repetition_never_change_an_hour(fixes, data):
    repeats = data.draw(st.lists(st.sampled_from(fixes)))
    shuffled = data.draw(st.permutations(fixes + repeats))
    cuts = sorted(data.draw(st.lists(st.integers(0, len(shuffled)))))
    batches = [shuffled[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    assert budgets(*batches) == budgets(fixes)
