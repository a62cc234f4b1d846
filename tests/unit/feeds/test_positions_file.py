import gzip
from contextlib import suppress
from zoneinfo import ZoneInfo

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from herdpulse.errors import InputError
from herdpulse.feeds import parts, text
from herdpulse.feeds.options import DateOrder, DecimalMark, ReadOptions, RepeatedHour, Unit
from herdpulse.feeds.positions_file import read_positions
from herdpulse.pipeline.rejects import Reason, Rejects

T = 1_710_342_000  # 2024-03-13 15:00 UTC
NOW = 1_800_000_000
PARIS = ZoneInfo("Europe/Paris")
CLEAN = f"tag,t,x,y\n007,{T},1.5,-2\nZoé,{T + 1},1234.25,0\n"
FIXES = [("007", T, 1.5, -2), ("Zoé", T + 1, 1234.25, 0)]


@pytest.fixture
def rejects():
    return Rejects()


@pytest.fixture
def read(tmp_path, rejects):
    def read(content, *, farm=None, progress=None, **options):
        path = tmp_path / "positions"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        batches = read_positions(
            path, ReadOptions(**options), rejects, now_s=NOW, farm=farm, progress=progress
        )
        return [
            (fixes.tags[tag], *rest)
            for fixes in batches
            for tag, *rest in zip(fixes.tag, fixes.t, fixes.x, fixes.y, strict=True)
        ]

    return read


FORMS = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r").rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "spaces": CLEAN.replace(",", " , "),
    "title and blank rows": "Barn 2, March\n\n" + CLEAN.replace("\n", ",\n,,,\n\n"),
    "other headers": CLEAN.replace("tag,t,x,y", "Tag ID,TIMESTAMP,X (m),coord_y"),
    "milliseconds": CLEAN.replace(f"{T},", f"{T}000,").replace(f"{T + 1},", f"{T + 1}000,"),
    "quotes": f'"tag","t",x,y,note\n"007",{T},1.5,-2,"a ""b"",\nc"\nZoé,{T + 1},"1,234.25",0',
    "date and time": "tag,date,time,x,y\n007,13/3/24,15:00,1.5,-2\nZoé,13/3/24,15:00:01,1234.25,0",
    "json lines": f'{{"tag":"007","t":{T},"x":1.5,"y":-2}}\n\n'
    '{"tag":["Zoé"],"t":"2024-03-13T15:00:01Z","x":[1234.25],"y":[0]}',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_gives_the_same_fixes(read, rejects, form):
    assert read(FORMS[form]) == FIXES
    assert rejects.total == 0


@pytest.mark.parametrize(
    "written",
    [
        "2024-03-13T15:00:00Z",
        "2024-03-13 09:30:00.000-05:30",
        "2024/03/13 16:00",
        "13.03.2024 16:00:00",
        "3/13/2024 4:00 PM",
        "13-Mar-24 16:00",
        "13 March 2024 15:00 UTC",
    ],
)
def test_a_time_without_a_zone_is_farm_local(read, written):
    assert read(f"tag,t,x,y\n7,{written},0,0", timezone=PARIS) == [("7", T, 0, 0)]


def test_with_no_farms_zone_a_time_without_one_needs_the_option(read):
    content = "tag,t,x,y\n7,2024-03-13 16:00,0,0"
    with pytest.raises(InputError, match=r"line 2: .* --file-timezone"):
        read(content, timezone_known=False)
    assert read(content, timezone_known=False, file_timezone=PARIS) == [("7", T, 0, 0)]


def test_a_tag_written_as_a_whole_decimal_is_the_same_tag(read):
    assert read(f"tag,t,x,y\n7.0,{T},0,0") == [("7", T, 0, 0)]


def test_a_point_that_may_group_thousands_is_remarked_on(read):
    notes = []
    assert read(f"tag;t;x;y\n7;{T};1.234;56", note=notes.append) == [("7", T, 1.234, 56)]
    assert "--decimal-mark comma" in notes[0]


def test_a_unit_in_the_header_is_honoured_and_the_option_settles_the_rest(read):
    content = f"tag,t,East (cm),y\n7,{T},35,2500"
    assert read(content, unit=Unit.MM, columns={"x": "east (cm)"}) == [("7", T, 0.35, 2.5)]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Bärbel", "cp1252"), ("Зорька", "cp1251"), ("Pâquerette", "cp1252")]
)
def test_a_code_page_is_found_and_the_choice_is_told(read, name, encoding):
    notes = []
    assert read(f"tag,t,x,y\n{name},{T},0,0".encode(encoding), note=notes.append)[0][0] == name
    assert "--encoding" in notes[0]


@pytest.mark.parametrize(
    ("row", "reason", "words"),
    [
        (f"7,{T},nan,0", Reason.NOT_FINITE, "x 'nan' has no value"),
        (f"7,{T},0", Reason.NOT_FINITE, "y '' has no value"),
        (f"7,{T},east,0", Reason.INVALID, "x 'east' is not a number"),
        (f"7,{T},1,5,2,5", Reason.INVALID, "more cells"),
        (f'7,{T},"0,0', Reason.INVALID, "is not a number"),
        (f'"7\n8",{T},0,0', Reason.INVALID, "is no name"),
        (f"NA,{T},0,0", Reason.INVALID, "is no name"),
        ("7,2024-02-30 10:00,0,0", Reason.INVALID, "is not a date"),
        ("7,2024-03-31 02:30,0,0", Reason.INVALID, "does not exist"),
        ("7,2024-10-27 02:30,0,0", Reason.INVALID, "--repeated-hour"),
        (f"7,{NOW + 61},0,0", Reason.FUTURE, "future"),
        ("7,1.71034E+12,0,0", Reason.INVALID, "lost digits"),
        (f"9.82E+14,{T},0,0", Reason.INVALID, "lost digits"),
        ("7,12,0,0", Reason.TOO_OLD, "2000"),
    ],
)
def test_a_bad_row_is_skipped_with_its_line_number(read, rejects, row, reason, words):
    assert read(CLEAN.replace("Zoé", f"\n{row}\nZoé"), timezone=PARIS) == FIXES
    assert rejects.counts == {reason: 1}
    assert rejects.samples[reason][0].detail.startswith("line 4: ")
    assert words in rejects.samples[reason][0].detail


def test_a_row_of_another_farm_is_skipped(read, rejects):
    content = f"farm,tag,t,x,y\nnorth,7,{T},0,0\nsouth,8,{T},0,0"
    assert read(content, farm="north") == [("7", T, 0, 0)]
    assert rejects.counts == {Reason.WRONG_FARM: 1}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ('[\n  {\n    "tag": 7', "one JSON object on each line"),
        ("Title\ntag;t;east;y\n", "line 2: no column for x .* --column x=HEADER"),
        ("tag,t,x_cm,x_m,y\n", "both"),
        ("tag,t,x,y\n7,03/04/2024 10:00,0,0", "line 2: .* --date-order"),
        (f"tag;t;x;y\n7;{T};1,234;0", "line 2: .* --decimal-mark"),
        ("tag,t,x,y\n7,soon,0,0", "no row can be used; line 2"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
        (b"PK\x03\x04", "cut short"),
        (CLEAN + "x" * (text.MAX_LINE_CHARS + 1), "line 4 is over the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_cannot_be_read_is_named_with_the_cause(read, content, words):
    with pytest.raises(InputError, match=f"positions: .*{words}"):
        read(content)


def test_options_settle_what_is_ambiguous(read):
    content = "tag;t;x;y\n7;03/12/2024 15:00;1,234;0"
    fixes = read(content, date_order=DateOrder.MONTH_FIRST, decimal_mark=DecimalMark.COMMA)
    assert fixes == [("7", T - 86400, 1.234, 0)]


@pytest.mark.parametrize(
    ("choice", "minutes"),
    [("first", [10, 50, 10, 55]), ("second", [70, 110, 70, 115]), ("in-order", [10, 50, 70, 115])],
)
def test_the_repeated_hour_is_read_as_the_option_says(read, choice, minutes):
    content = "tag,t,x,y\n" + "".join(f"7,2024-10-27 02:{m},0,0\n" for m in (10, 50, 10, 55))
    fixes = read(content, timezone=PARIS, repeated_hour=RepeatedHour(choice))
    assert [t % 86400 / 60 for _, t, _, _ in fixes] == minutes


def test_blocks_change_neither_fixes_nor_line_numbers(read, rejects, monkeypatch):
    """Only the last block shows that the day comes first."""
    rows = [f"Zoé,{day}/03/2024 15:00,{day},0" for day in range(1, 14)]
    content = "\r\n".join(["tag,t,x,y", *rows, "bad"]).encode("utf-16")
    monkeypatch.setattr(parts, "BLOCK_BYTES", 101)
    shares = []
    fixes = read(content, progress=shares.append)
    assert fixes == [("Zoé", T + (day - 13) * 86400, day, 0) for day in range(1, 14)]
    assert rejects.samples[Reason.NOT_FINITE][0].detail.startswith("line 15:")
    assert shares == sorted(shares)
    assert shares[-1] == 1


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(list(FORMS.values())), st.integers(0, 120), st.binary(max_size=4))
def test_a_damaged_file_is_refused_or_gives_only_possible_times(read, content, at, junk):
    content = content.encode() if isinstance(content, str) else content
    with suppress(InputError):
        fixes = read(content[:at] + junk + content[at + 1 :], timezone=PARIS)
        assert all(946_684_800 <= t <= NOW + 60 for _, t, _, _ in fixes)


def test_the_mmcows_file_loses_only_its_nan_rows(real_data, rejects):
    path = real_data / "mmcows" / "positions.csv.gz"
    assert sum(map(len, read_positions(path, ReadOptions(), rejects, now_s=NOW))) == 749_584
    assert rejects.counts == {Reason.NOT_FINITE: 39_024}
