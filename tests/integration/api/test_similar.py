from concurrent.futures import ThreadPoolExecutor
from datetime import date
from threading import Event as Signal
from threading import Semaphore

import numpy as np
import pytest

from herdpulse.api.routes import similar as route
from herdpulse.pipeline.cases import MAX_CASES, Window
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.resemblance import NO_CASES, NO_CAUSE, TOO_FEW_HOURS, Likeness
from herdpulse.pipeline.times import HOUR_S
from herdpulse.store import cases, events, hours
from herdpulse.store.series import Span
from herdpulse.workers.settle import settle
from herdpulse.workers.similar import find_similar
from tests.support.api import NORTH, every_item, problem_of
from tests.support.herds import MARCH_15, daily_wave, hours_of
from tests.support.store import add_farm, ingest

ASKED = f"{NORTH}/cows/asked/similar"


def record(database, farm, *rows):
    """Store (cow, day of March 2024, kind) rows."""
    with database.begin() as transaction:
        many = [Event(cow, date(2024, 3, day), EventKind(kind)) for cow, day, kind in rows]
        events.add_all(transaction, farm, many)


@pytest.fixture
def recorded(database, farm):
    """Ten days from 15 March. `asked` is restless on the last, as `bulling` was on the 18th."""
    names = ("asked", "bulling", "lame", "gappy", "new")
    noise = np.random.default_rng(0).normal(0, 10, (len(names), 240))
    activity = dict(zip(names, daily_wave(240) + noise, strict=True))
    activity["asked"][222:234] += 1000
    activity["bulling"][78:90] += 1000
    activity["lame"][120:144] -= 500
    activity["bulling"][62:66] = activity["gappy"][80:85] = activity["new"][:-31] = np.nan
    with database.begin() as transaction:
        hours.put_reported(transaction, farm, hours_of(**activity))
    record(
        database,
        farm,
        ("asked", 24, "illness"),
        ("bulling", 18, "heat"),
        ("lame", 20, "lameness"),
        ("lame", 20, "accident"),
        ("gappy", 18, "calving"),
        ("unseen", 18, "calving"),
    )


@pytest.mark.parametrize("method", Likeness)
def test_the_nearest_case_comes_first_and_is_never_her_own_hours(client, recorded, method):
    found = client.get(ASKED, params={"method": method}).raise_for_status().json()

    assert [(case["cow"], case["date"], case["kinds"]) for case in found["items"]] == [
        ("bulling", "2024-03-18", ["heat"]),
        ("lame", "2024-03-20", ["accident", "lameness"]),
    ]
    shares = found["memberships"]
    assert shares["heat"] > 0.5 > shares["lameness"] == shares["accident"]
    assert sum(shares.values()) == pytest.approx(1)
    assert (found["compared"], found["note"]) == (2, NO_CAUSE)
    assert found["window"]["end"] == "2024-03-25T00:00:00Z"
    nearest = found["items"][0]["window"]
    assert (nearest["start"], nearest["activity"][2:6]) == ("2024-03-17T12:00:00Z", [None] * 4)


def test_k_and_pages_choose_among_the_cases_and_a_period_chooses_her_hours(client, recorded):
    assert every_item(client, ASKED, limit=1) == client.get(ASKED).json()["items"]
    assert client.get(ASKED, params={"k": 1}).json()["memberships"] == {"heat": 1}
    earlier = client.get(ASKED, params={"to": "2024-03-20"}).json()
    assert earlier["window"]["end"] == "2024-03-20T00:00:00Z"
    assert "asked" in [case["cow"] for case in earlier["items"]]
    assert client.get(ASKED, params={"from": "2024-04-01"}).json()["window"] is None

    assert "query.k" in problem_of(client.get(ASKED, params={"k": 51}), 422)
    assert "query.method" in problem_of(client.get(ASKED, params={"method": "x"}), 422)
    assert "nobody" in problem_of(client.get(f"{NORTH}/cows/nobody/similar"), 404)


def test_with_too_few_hours_or_no_records_of_its_own_the_answer_says_so(client, database, recorded):
    with database.begin() as transaction:
        south = hours_of(bulling=daily_wave(240))
        hours.put_reported(transaction, add_farm(database, "south"), south)

    for path, note in (
        (f"{NORTH}/cows/new", TOO_FEW_HOURS),
        (f"{NORTH}/cows/unseen", TOO_FEW_HOURS),
        ("/v1/farms/south/cows/bulling", NO_CASES),
    ):
        found = client.get(f"{path}/similar").raise_for_status().json()
        assert (found["items"], found["memberships"], found["note"]) == ([], {}, note)


def test_cases_are_bounded_and_a_move_of_the_herd_crowds_out_no_rare_kind(database, farm):
    moved = [(str(cow), 20, "mixing") for cow in range(MAX_CASES + 50)]
    record(database, farm, ("a", 1, "mastitis"), ("a", 21, "heat"), *moved)
    with database.begin() as transaction:
        kinds = [event.kind for event in cases.newest_records(transaction, farm, date(2024, 3, 20))]
    assert sorted(kinds) == ["mastitis"] + ["mixing"] * (MAX_CASES - 1)


def test_a_window_holds_the_hours_that_the_detectors_see(database, farm):
    # Three hours from positions: the first is also reported, and the last is barely observed.
    seconds = range(0, 2 * HOUR_S + 1, 100)
    ingest(database, farm, [("a", MARCH_15 * HOUR_S + second, "eat") for second in seconds])
    settle(database, farm, MARCH_15 + 3)
    with database.begin() as transaction:
        hours.put_reported(transaction, farm, hours_of(a=[100.0]))
        stored = hours.read(transaction, farm, Span())
        (levels,) = cases.activity(transaction, farm, [Window("a", MARCH_15 + 3)])

    assert stored.usable.tolist() == [True, True, False]
    expected = [np.nan] * 33 + [*stored.activity(farm.settings.weights)[:2], np.nan]
    np.testing.assert_array_equal(levels, expected)
    assert find_similar(database, farm, "a").window.end == MARCH_15 + 2


def test_many_searches_take_turns_and_other_requests_go_on(stranger, client, recorded, monkeypatch):
    begun, may_end = Semaphore(0), Signal()

    def held_up(*arguments, **options):
        begun.release()
        may_end.wait()
        return find_similar(*arguments, **options)

    def get(path):
        return stranger.get(path, headers=client.headers).status_code

    monkeypatch.setattr(route, "find_similar", held_up)
    with ThreadPoolExecutor(6) as callers:
        searches = [callers.submit(get, f"{ASKED}?k={k + 1}") for k in range(6)]
        try:
            assert all(begun.acquire(timeout=30) for _ in range(route.SEARCHES_AT_ONCE))
            assert get(f"{NORTH}/cows") == 200
            assert not begun.acquire(blocking=False)
        finally:
            may_end.set()
    assert [search.result() for search in searches] == [200] * 6
