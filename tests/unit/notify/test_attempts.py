from datetime import UTC, datetime, timedelta

import pytest

from herdpulse.notify.attempts import MAX_ATTEMPTS, back_off
from herdpulse.notify.poster import retry_after


def test_retries_grow_vary_and_last_over_a_day():
    soonest = [back_off(attempts, 0) for attempts in range(1, MAX_ATTEMPTS)]
    assert soonest == sorted(soonest)
    assert sum(soonest, timedelta()) > timedelta(days=1)
    assert back_off(1, 0) < back_off(1, 1) < timedelta(seconds=5)
    assert back_off(MAX_ATTEMPTS, 0) is None


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        ("120", 120),
        ("Fri, 15 Mar 2024 00:05:00 GMT", 300),
        ("9" * 400, 24 * 3600),
        ("Thu, 14 Mar 2024 00:05:00 GMT", None),
        ("-5", None),
        ("soon", None),
        ("", None),
    ],
    ids=range(7),
)
def test_retry_after_is_read_as_seconds_or_a_date(header, seconds):
    wait = retry_after(header, datetime(2024, 3, 15, tzinfo=UTC))
    assert (wait and wait.total_seconds()) == seconds
