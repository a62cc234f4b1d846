import gzip

import pytest
from typer.testing import CliRunner

from herdpulse.cli.imports import app
from herdpulse.clock import utc_now
from herdpulse.feeds import parts
from herdpulse.pipeline.times import HOUR_S
from herdpulse.store import feeds, rejects
from tests.support.api import NORTH, every_item
from tests.support.herds import MARCH_15
from tests.support.store import ingest, stored_hours

T0 = MARCH_15 * HOUR_S


def fixes(tag="7", per_metre=1):
    """An hour, half in the cubicles and half at the feed table."""
    rows = (
        f"{tag},{T0 + s},{(5 if s < 1800 else 25) * per_metre},{5 * per_metre}\n"
        for s in range(0, HOUR_S, 30)
    )
    return "tag,t,x,y\n" + "".join(rows)


HALF_AND_HALF = (1800, 0, 1800)


@pytest.fixture
def load(database_url, farm, tmp_path, monkeypatch):
    """Runs `import` on files with these contents, called 0.csv, 1.csv and so on."""
    monkeypatch.chdir(tmp_path)

    def load(command, *contents):
        names = [f"{number}.csv" for number in range(len(contents))]
        for name, content in zip(names, contents, strict=True):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        arguments = [*command.split(), *names, "--farm", "north"]
        return CliRunner().invoke(app, arguments, env={"HERDPULSE_DATABASE_URL": database_url})

    return load


def test_a_bad_file_among_several_holds_up_no_other(load, database, farm):
    done = load("positions", fixes("7"), "nonsense", fixes("8"))
    assert str(done.exception) == "1 of 3 files could not be loaded"
    assert "2.csv: read 120 fixes\n1.csv: line 1: no column for" in done.stderr
    assert stored_hours(database, farm) == {(tag, MARCH_15): HALF_AND_HALF for tag in "78"}


def test_a_dry_run_reports_as_an_import_would_and_stores_nothing(load, client, database, farm):
    content = fixes() + f"7,{T0},45,5\n7,{T0},35,5\n"
    dry = load("positions --dry-run", content)
    assert dry.stderr.splitlines() == [
        "0.csv: read 120 fixes and 1 in ignored areas, skipped 1",
        "  1 outside barn",
        f"    line 122: tag '7' at t={T0}, x=45 m, y=5 m: outside the barn's outline",
        "Dry run: nothing was stored.",
    ]
    assert load("hours --dry-run", f"cow,hour,rest,alley,eat\n7,{T0},1,2,3").exit_code == 0
    assert load("events --dry-run", "cow,date,kind\n7,2024-03-15,heat").exit_code == 0
    assert load("cows --dry-run", "cow,tag\nBella,7").exit_code == 0
    assert every_item(client, f"{NORTH}/cows") == []
    with database.begin() as transaction:
        assert rejects.listed(transaction, farm) == []
    assert dry.stderr.startswith(load("positions", content).stderr)


def test_an_interrupted_import_is_completed_by_running_it_again(load, database, farm, monkeypatch):
    monkeypatch.setattr(parts, "BLOCK_BYTES", 500)
    whole = gzip.compress(fixes().encode(), compresslevel=0)
    assert "cut short" in str(load("positions", whole[:1800]).exception)
    assert stored_hours(database, farm)["7", MARCH_15] != HALF_AND_HALF
    load("positions", whole)
    assert stored_hours(database, farm) == {("7", MARCH_15): HALF_AND_HALF}


def test_fixes_in_the_wrong_unit_are_refused_before_any_is_stored(load, database, farm):
    content = fixes(per_metre=100) + f"7,{T0 + 5},15,5"
    assert "--unit cm); nothing was stored" in str(load("positions", content).exception)
    assert stored_hours(database, farm) == {}
    forced = load("positions --force", content)
    assert (forced.exit_code, "Warning: 0.csv: 99% of the fixes" in forced.stderr) == (0, True)


def test_a_recent_file_is_no_live_feed(load, database, farm):
    load("positions", f"tag,t,x,y\n7,{utc_now().timestamp():.0f},25,5\n")
    with database.begin() as transaction:
        assert feeds.state(transaction, farm).live_at is None


def test_a_file_closes_no_hour_that_a_live_feed_is_filling(load, database, farm):
    now_s = int(utc_now().timestamp())
    ingest(database, farm, [("7", now_s, "eat")])
    assert load("positions", fixes("8") + f"8,{now_s},25,5\n").exit_code == 0
    assert stored_hours(database, farm) == {("8", MARCH_15): HALF_AND_HALF}


def test_a_listed_cow_is_in_the_herd_before_she_has_a_tag(load, client):
    load("cows", "cow,tag\n12,")
    assert [cow["id"] for cow in every_item(client, f"{NORTH}/cows")] == ["12"]


def test_a_herd_list_names_cows_and_moves_hours_from_each_date(load, client, database, farm):
    def slot(day):
        return f"PAA,7,00000007,{T0 + day * 86400}000,600000,3,0,1,500500\n"

    load("hours", slot(0) + slot(1))
    herd = "Cow;Name;Tag;From\n13;=1+1;7;16/03/2024\n12;Bella;7;\n14;;007;\n15;;007;"
    for _ in range(2):
        done = load("cows", herd)
        assert "read 3 cows and 2 tags, skipped 1" in done.stderr
        assert "line 5: line 4 puts tag '007' on cow '14'" in done.stderr
        assert "Warning" not in done.stderr
    load("hours", slot(2))

    wearers = [("12", MARCH_15), ("13", MARCH_15 + 24), ("13", MARCH_15 + 48)]
    assert stored_hours(database, farm) == dict.fromkeys(wearers, (500.5, 0, 0))
    listed = {cow["id"]: cow["tag"] for cow in every_item(client, f"{NORTH}/cows")}
    assert listed == {"12": None, "13": "7", "14": "007"}
    with database.begin() as transaction:
        called = transaction.exec_driver_sql("SELECT name, nickname FROM cows").all()
    assert {("12", "Bella"), ("13", "=1+1"), ("14", None)} <= set(called)
    assert "goes on cow '16' for all the past" in load("cows --dry-run", "cow,tag\n16,007").stderr
