import json
from datetime import date
from zoneinfo import ZoneInfo

import pytest

from herdpulse.errors import InputError
from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.hours_messages import decode_hours
from herdpulse.feeds.options import HourNumbers, ReadOptions
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.rejects import Reason, Rejects
from herdpulse.pipeline.times import start_of

NOW = 1_800_000_000
PARIS = ZoneInfo("Europe/Paris")
HEADER = "cow,date,hour,IN_ALLEYS,REST,EAT,oestrus,other_disease"


@pytest.fixture
def rejects():
    return Rejects()


@pytest.fixture
def read(tmp_path, rejects):
    def read(*rows, **options):
        path = tmp_path / "hours.csv"
        path.write_text("\n".join([HEADER, *rows]))
        return read_hours(path, ReadOptions(**options), rejects, now_s=NOW)

    return read


def starts(hours):
    return [f"{start_of(int(hour)):%d %H}" for hour in hours.hour]


@pytest.mark.parametrize("numbers", [(0, 23), (1, 24), ("00:00", "23:00")])
def test_either_numbering_of_hours_is_read_in_farm_time(read, numbers):
    hours = read(*(f"007,2024-01-10,{n},1,2,3.5" for n in numbers), timezone=PARIS).hours
    assert starts(hours) == ["09 23", "10 22"]
    assert (hours.cows, hours.alley_s[0], hours.rest_s[0], hours.eat_s[0]) == (["007"], 1, 2, 3.5)
    assert hours.usable.all()


@pytest.mark.parametrize("numbers", [(5, 6), (0, 24)])
def test_a_numbering_that_the_file_does_not_show_needs_the_option(read, numbers):
    rows = [f"7,2024-01-10,{n},1,2,3" for n in numbers]
    with pytest.raises(InputError, match="--hour-numbers"):
        read(*rows)
    assert read(*rows, hour_numbers=HourNumbers.FROM_0).hours.hour[0] % 24 == numbers[0]


def test_a_marked_day_is_one_event_even_without_seconds(read):
    rows = [
        "7,2024-01-10,23,1,2,3,1,NA",
        "7,2024-01-10,24,1,2,3,1,0",
        "8,2024-01-11,1,NA,NA,NA,0,1",
    ]
    assert read(*rows, timezone=PARIS).events == [
        Event("7", date(2024, 1, 10), EventKind.HEAT),
        Event("8", date(2024, 1, 11), EventKind.ILLNESS),
    ]


@pytest.mark.parametrize(
    ("row", "reason", "words"),
    [
        ("7,2024-01-10,1,-1,2,3", Reason.INVALID, "IN_ALLEYS '-1' is negative"),
        ("7,2024-01-10,1,3000,700,0", Reason.INVALID, "more than an hour"),
        ("7,2024-01-10,1,NA,2,3", Reason.NOT_FINITE, "no value"),
        ("7,2024-01-10,25,1,2,3", Reason.INVALID, "is not 0-23"),
        ("7,2024-01-10,0,9,9,9", Reason.INVALID, "line 3 has the same cow and hour"),
        ("7,2024-03-31,2,1,2,3", Reason.INVALID, "--file-timezone"),
        ("7,2099-01-10,1,1,2,3", Reason.FUTURE, "future"),
    ],
)
def test_a_bad_row_is_skipped_with_its_line_number(read, rejects, row, reason, words):
    assert read(row, "7,2024-01-10,0,1,2,3", timezone=PARIS).hours.eat_s.tolist() == [3]
    assert rejects.counts == {reason: 1}
    assert rejects.samples[reason][0].detail.startswith("line 2: ")
    assert words in rejects.samples[reason][0].detail


def test_both_passes_of_the_repeated_hour_are_kept_and_that_is_told(read, rejects):
    notes = []
    rows = [f"7,2024-10-27,{n},1,2,3" for n in (0, 1, 2, 2, 3)]
    hours = read(*rows, timezone=PARIS, note=notes.append).hours
    assert starts(hours) == ["26 22", "26 23", "27 00", "27 01", "27 02"]
    assert rejects.total == 0
    assert "--repeated-hour" in notes[0]


def test_a_file_may_keep_another_clock_than_the_farm(read):
    rows = [f"7,2024-03-31,{n},1,2,3" for n in (0, 2)]
    hours = read(*rows, timezone=PARIS, file_timezone=ZoneInfo("Etc/GMT-1")).hours
    assert starts(hours) == ["30 23", "31 01"]


@pytest.mark.parametrize(
    ("name", "rows", "heats"), [("set2-hours.csv", 38_279, 0), ("set3-hours.csv", 26_185, 26)]
)
def test_the_inrae_sets_are_read_whole(real_data, rejects, name, rows, heats):
    file = read_hours(real_data / "inrae" / name, ReadOptions(), rejects)
    assert (len(file.hours), len(file.events), rejects.total) == (rows, heats, 0)


HOUR = {"cow": 7, "hour": "2024-01-10T06:00:00+01:00", "rest_s": 1, "alley_s": 2, "eat_s": 3.5}
ONE = json.dumps(HOUR)


@pytest.mark.parametrize("body", [ONE, f"[{ONE}]", f"\n{ONE}\n", f'{{"items": [{ONE}]}}'])
def test_a_body_of_hours_may_take_any_of_its_shapes(body):
    hours, rejects = decode_hours(body.encode(), now_s=NOW)
    assert (hours.cows, starts(hours), hours.eat_s.tolist()) == (["7"], ["10 05"], [3.5])
    assert rejects.total == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"hour": "2024-01-10T06:00:00"}, "with a zone"),
        ({"hour": "2024-01-10T06:30:00Z"}, "hour's start"),
        ({"hour": "2099-01-10T06:00:00Z"}, "future"),
        ({"rest_s": float("nan")}, "no value"),
        ({"rest_s": 3600}, "more than an hour"),
        ({"rest_s": [1, 2]}, "no value"),
        ({"cow": None}, "no name"),
        ({"cow": True}, "no name"),
    ],
)
def test_a_bad_hour_in_a_body_is_refused_alone(change, words):
    hours, rejects = decode_hours(json.dumps([HOUR, HOUR | change]).encode(), now_s=NOW)
    [[sample]] = rejects.samples.values()
    assert len(hours) == 1
    assert sample.detail.startswith("message 2: ")
    assert words in sample.detail


@pytest.mark.parametrize(("body", "refused"), [(b"[]", 0), (b"{}", 1), (b"[null, 3]", 2)])
def test_a_body_may_hold_no_usable_hour(body, refused):
    hours, rejects = decode_hours(body, now_s=NOW)
    assert (len(hours), rejects.total) == (0, refused)
