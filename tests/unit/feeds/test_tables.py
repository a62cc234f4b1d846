"""Every reader of tables, on every form of its file and on damaged ones."""

import gzip
import io
import zipfile
from contextlib import suppress
from datetime import date, datetime, time

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from herdpulse.errors import InputError, TooLargeError
from herdpulse.feeds import parts
from herdpulse.feeds.barn_file import read_barn
from herdpulse.feeds.cows_file import read_cows
from herdpulse.feeds.events_file import read_events
from herdpulse.feeds.geojson import barn_to_geojson
from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.positions_file import read_positions
from herdpulse.feeds.series_file import read_series
from herdpulse.pipeline.rejects import Rejects
from tests.support.tables import FORMS, damaged, text_of, workbook, zipped

T = 1_710_342_000  # 2024-03-13 15:00 UTC
NOW = 1_800_000_000


def positions(path, rejects=None, **options):
    return [
        (fixes.tags[tag], *rest)
        for fixes in read_positions(path, ReadOptions(**options), rejects or Rejects(), now_s=NOW)
        for tag, *rest in zip(fixes.tag, fixes.t, fixes.x, fixes.y, strict=True)
    ]


def hours(path):
    read = read_hours(path, ReadOptions(), Rejects()).hours
    return [
        (read.cows[cow], *rest)
        for cow, *rest in zip(read.cow, read.hour, read.rest_s, read.eat_s, strict=True)
    ]


FIXES = [["tag", "t", "x", "y"], ["007", T, 1.5, -2], ["Zoé", T + 0.25, 12.25, 0]]
TABLES = {
    "positions": (positions, FIXES),
    "hours": (
        hours,
        [
            ["cow", "date", "hour", "IN_ALLEYS", "REST", "EAT"],
            ["007", "2024-03-13", 0, 600.5, 2100, 899.5],
            ["Zoé", "2024-03-13", 1, 0, 3600, 0],
        ],
    ),
    "events": (
        lambda path: read_events(path, ReadOptions(), Rejects()),
        [["cow", "date", "kind"], ["007", "2024-03-13", "heat"], ["Zoé", "2024-03-14", "calving"]],
    ),
    "cows": (
        lambda path: read_cows(path, ReadOptions(), Rejects()),
        [["cow", "name", "tag", "from"], [12, "Zoé", "007", "2024-03-13"], [13, "NA", "", ""]],
    ),
    "series": (
        lambda path: np.nan_to_num(read_series(path), nan=-1).tolist(),
        [["note", "level"], ["a", 1.5], ["é", "NA"], ["c", 3]],
    ),
    "CowView FA": (positions, [["FA", 7, "00000007", 1000 * T + n, 150, 25, 9] for n in (0, 500)]),
    "CowView PAA": (
        hours,
        [["PAA", tag, "0000000A", 1000 * T, 600_000, 3, 0, 1, 500_500] for tag in (7, 8)],
    ),
    "CowView barn": (
        lambda path: barn_to_geojson(read_barn(path))["features"],
        [
            ["Unit", "x1", "x2", "x3", "x4", "y1", "y2", "y3", "y4"],
            ["feed", 0, 0, 250.5, 250.5, 0, 900, 900, 0],
            ["bed é", 600, 600, 900, 900, 0, 900, 900, 0],
        ],
    ),
}


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return saved


@pytest.mark.parametrize("table", TABLES)
def test_every_form_gives_the_result_of_the_clean_file(saved, table):
    read, rows = TABLES[table]
    clean = read(saved(text_of(rows)))
    assert len(clean) >= 2
    assert {name: read(saved(form(rows))) for name, form in FORMS.items()} == dict.fromkeys(
        FORMS, clean
    )


@pytest.mark.parametrize("table", TABLES)
@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_a_damaged_table_is_read_or_refused(saved, table, data):
    read, rows = TABLES[table]
    form = data.draw(st.sampled_from(["utf-8", "semicolons", "utf-16", "gzip", "zip", "xlsx"]))
    with suppress(InputError):
        assert isinstance(read(saved(data.draw(damaged(FORMS[form](rows))))), list)


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_a_workbook_damaged_within_is_read_or_refused(saved, data):
    with zipfile.ZipFile(io.BytesIO(workbook(A=FIXES))) as book:
        members = {name: book.read(name) for name in book.namelist()}
    name = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"]))
    members[name] = data.draw(damaged(members[name]))
    with suppress(InputError):
        assert len(positions(saved(zipped(members)))) <= 3


def test_a_sheets_dates_and_times_are_read_and_its_rows_keep_their_numbers(saved):
    rejects = Rejects()
    rows = [[], ["tag", "date", "time", "x", "y"], [7, date(2024, 3, 13), time(15), 1, 2], [8]]
    assert positions(saved(workbook(A=rows)), rejects) == [("7", T, 1, 2)]
    assert rejects.samples["not_finite"][0].detail.startswith("line 4:")
    rows = [["tag", "t", "x", "y"], [7, datetime.fromisoformat("2024-03-13 15:00:01"), 1, 2]]
    assert positions(saved(workbook(A=rows))) == [("7", T + 1, 1, 2)]


@pytest.mark.parametrize(
    ("pack", "option"),
    [
        (lambda tables: workbook(**tables), "--sheet"),
        (lambda tables: zipped({name: text_of(rows) for name, rows in tables.items()}), "--member"),
    ],
)
def test_of_several_tables_the_one_that_fits_is_read_or_else_the_one_named(saved, pack, option):
    notes = []
    assert len(positions(saved(pack({"about": [["Hello"]], "a": FIXES})), note=notes.append)) == 2
    assert "only 'a' was read" in notes[0]
    both = saved(pack({"a": FIXES, "b": FIXES[:2]}))
    with pytest.raises(InputError, match=f"'a', 'b': choose one with {option}"):
        positions(both)
    assert len(positions(both, part="b")) == 1
    with pytest.raises(InputError, match="holds only 'a', 'b'"):
        positions(both, part="c")


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a": content})])
def test_a_file_that_unpacks_beyond_all_reason_is_refused(saved, monkeypatch, pack):
    monkeypatch.setattr(parts, "ANY_RATIO_BYTES", 100_000)
    with pytest.raises(TooLargeError, match="200 times its size"):
        positions(saved(pack(b"\n" * 1_000_000)))


def test_a_stray_cell_far_out_in_a_sheet_is_refused_before_it_fills_the_memory(saved):
    with pytest.raises(TooLargeError, match="5,004 rows and 10,001 columns"):
        positions(saved(workbook(A=[*FIXES, *[[]] * 5000, [None] * 10_000 + [1]])))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx or CSV"),
        (zipped({}), "empty"),
        (zipped({"a.zip": zipped({"a": "b"})}), "unpack it first"),
        (zipped({"xl/workbook.xml": "<a"}), "workbook is damaged"),
    ],
    ids=["xls", "empty", "nested", "broken"],
)
def test_a_container_that_cannot_be_read_says_what_to_do(saved, content, words):
    with pytest.raises(InputError, match=words):
        positions(saved(content))
