from datetime import UTC, datetime, time
from zoneinfo import ZoneInfo

import pytest

from herdpulse.pipeline.preferences import Preferences, QuietHours

PARIS = ZoneInfo("Europe/Paris")


@pytest.mark.parametrize(
    ("span", "hours"), [("22:00-02:00", [0, 1, 22, 23]), ("0:00-2:30", [0, 1, 2])]
)
def test_quiet_hours_include_their_start_but_not_their_end(span, hours):
    assert [hour for hour in range(24) if time(hour) in QuietHours.parse(span)] == hours


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        (datetime(2024, 3, 30, tzinfo=UTC), ["30 01:30", "31 01:30", "01 00:30"]),
        (datetime(2024, 10, 26, tzinfo=UTC), ["26 00:30", "27 00:30", "28 01:30"]),
    ],
)
def test_a_digest_comes_once_on_a_day_that_skips_or_repeats_its_time(start, expected):
    preferences, due = Preferences(digest_at=time(2, 30)), [start]
    for _ in expected:
        due.append(preferences.next_digest(due[-1], PARIS))
    assert [f"{moment:%d %H:%M}" for moment in due[1:]] == expected
