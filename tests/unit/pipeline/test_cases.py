from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest

from herdpulse.pipeline.cases import Window, cases_for, last_case_day
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.times import hour_of

PARIS = ZoneInfo("Europe/Paris")


def at(text, timezone=PARIS):
    return hour_of(datetime.fromisoformat(text).replace(tzinfo=timezone))


@pytest.mark.parametrize("timezone", [PARIS, ZoneInfo("Asia/Kolkata")])
@pytest.mark.parametrize(
    ("asked", "case"),
    [
        ("2024-07-01 13:30", "2024-01-10 13:30"),
        ("2024-07-01 00:30", "2024-01-11 00:30"),
        ("2024-07-01 12:30", "2024-01-11 12:30"),
    ],
)
def test_a_case_ends_at_the_same_time_on_the_farms_clock_in_any_season(asked, case, timezone):
    heat = Event("b", date(2024, 1, 10), EventKind.HEAT)
    (found,) = cases_for(Window("a", at(asked, timezone)), [heat], timezone)
    assert found.window == Window("b", at(case, timezone))


def test_her_own_cases_count_unless_they_share_hours_with_her_window():
    events = [
        Event(cow, date(2024, 1, day), EventKind.HEAT) for cow in "ab" for day in range(8, 13)
    ]
    cases = cases_for(Window("a", at("2024-01-10 18:00")), events, PARIS)
    assert [case.day.day for case in cases if case.window.cow == "a"] == [12, 8]
    assert [case.day.day for case in cases if case.window.cow == "b"] == [12, 11, 10, 9, 8]


def test_a_day_has_cases_once_their_windows_have_ended():
    asked = Window("a", at("2024-01-05 06:00"))
    assert last_case_day(asked, at("2024-01-10 05:00"), PARIS) == date(2024, 1, 8)
    assert last_case_day(asked, at("2024-01-10 06:00"), PARIS) == date(2024, 1, 9)
