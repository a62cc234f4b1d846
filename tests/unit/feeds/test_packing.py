from datetime import UTC, datetime

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from herdpulse.feeds.packing import floats, new_numbering, numbers


@given(st.lists(st.floats() | st.none() | st.integers(-(2**63), 2**63), max_size=40))
def test_floats_are_what_numpy_makes_of_the_list(values):
    np.testing.assert_array_equal(floats(values), np.array(values, np.float64))


def test_a_moment_among_numbers_becomes_unix_seconds():
    assert floats([1.5, datetime(1970, 1, 2, tzinfo=UTC)]).tolist() == [1.5, 86_400]


def test_keys_are_numbered_as_they_are_first_met():
    numbering = new_numbering()
    found = [numbers(numbering, keys).tolist() for keys in ([], ["bb"], ["a", "bb", "a", None])]
    assert found == [[], [0], [1, 0, 1, 2]]
