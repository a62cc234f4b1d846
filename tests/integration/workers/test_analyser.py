"""When hours close, and what late data does to them."""

import json
from datetime import timedelta

import pytest

from herdpulse.pipeline.closing import next_closing
from herdpulse.pipeline.rejects import Reason
from herdpulse.pipeline.times import start_of
from herdpulse.settings import Settings
from herdpulse.store import partitions, progress, rejects, sightings
from herdpulse.workers import analyser
from herdpulse.workers.analyser import Analyser
from herdpulse.workers.ingest import store_records
from tests.support.store import add_farm, ingest, stored_hours

HOUR = 480_000
T0 = HOUR * 3600


def at(seconds):
    return start_of(HOUR) + timedelta(seconds=seconds)


def turn(database, now, **settings):
    Analyser(database, Settings(**settings), lambda: now).turn()


def refusals(database, farm):
    with database.begin() as transaction:
        return {tally.reason: tally.count for tally in rejects.listed(transaction, farm)}


def test_an_hour_closes_when_the_feed_is_two_minutes_past_its_end(database, farm):
    ingest(database, farm, [("a", T0, "rest"), ("a", T0 + 3719, "rest")], now=at(9000))
    turn(database, at(9000))
    assert stored_hours(database, farm) == {}

    ingest(database, farm, [("b", T0 + 3720, "rest")], now=at(9001))
    turn(database, at(9001))
    assert stored_hours(database, farm) == {("a", HOUR): (120, 0, 0)}


@pytest.mark.parametrize(("now_s", "closing_s"), [(0, 120), (119, 120), (120, 3720), (3600, 3720)])
def test_the_next_closing_is_two_minutes_past_an_hour(now_s, closing_s):
    assert next_closing(at(now_s)) == at(closing_s)


def test_the_last_hour_of_a_silent_barn_closes_by_the_wall_clock(database, farm):
    ingest(database, farm, [("a", T0, "eat")], now=at(0))
    turn(database, at(3719))
    assert stored_hours(database, farm) == {}
    turn(database, at(3720))
    assert stored_hours(database, farm) == {("a", HOUR): (0, 0, 120)}


def test_the_wall_clock_closes_nothing_while_a_partition_is_behind(database, farm):
    ingest(database, farm, [("a", T0, "eat")], now=at(0))
    for number, closed in [(0, False), (1, True)]:
        with database.begin() as transaction:
            partitions.declare(transaction, [("topic", 0), ("topic", 1)])
            partitions.mark_caught_up(transaction, [("topic", number)], at(9000))
        turn(database, at(9000), kafka_bootstrap="unused")
        assert bool(stored_hours(database, farm)) is closed


def test_late_data_revises_its_hour(database, farm):
    for fix in [("a", T0, "rest"), ("a", T0 + 20, "eat")]:
        ingest(database, farm, [fix], now=at(9000))
        turn(database, at(9010))
    assert stored_hours(database, farm) == {("a", HOUR): (20, 0, 120)}


def test_a_late_part_never_overwrites_an_hour_whose_bits_have_expired(database, farm):
    ingest(database, farm, [("a", T0, "rest")], now=at(0))
    turn(database, at(10**9))

    for second in (500, 1000):
        late = [("a", T0 + second, "eat"), ("b", T0 + second, "eat")]
        ingest(database, farm, late, now=at(0))
        turn(database, at(9000))

    assert stored_hours(database, farm) == {("a", HOUR): (120, 0, 0), ("b", HOUR): (0, 0, 240)}
    assert refusals(database, farm) == {Reason.TOO_LATE: 2}


def test_an_open_hour_is_compacted_and_counts_the_same(database, farm):
    for second in range(0, 120, 10):
        ingest(database, farm, [("a", T0 + second, "rest" if second < 50 else "eat")], now=at(120))
    turn(database, at(120))
    with database.begin() as transaction:
        assert sightings.scattered(transaction) == []
    assert stored_hours(database, farm) == {}

    ingest(database, farm, [("a", T0 + 130, "alley")], now=at(130))
    turn(database, at(9000))
    assert stored_hours(database, farm) == {("a", HOUR): (50, 120, 80)}


def test_a_farm_that_another_analyser_holds_is_passed_over(database, farm):
    south = add_farm(database, "south")
    for each in (farm, south):
        ingest(database, each, [("a", T0, "rest")], now=at(0))
    with database.begin() as other:
        progress.claim(other, farm.id, wait=True)
        turn(database, at(9000))
    assert [bool(stored_hours(database, each)) for each in (farm, south)] == [False, True]


def test_one_farms_failure_does_not_hold_up_the_next(database, farm, monkeypatch):
    south = add_farm(database, "south")
    for each in (farm, south):
        ingest(database, each, [("a", T0, "rest")], now=at(0))
    settle = analyser.settle

    def fail_in_the_north(database, farm, *arguments, **options):
        if farm.name == "north":
            raise ZeroDivisionError
        settle(database, farm, *arguments, **options)

    monkeypatch.setattr(analyser, "settle", fail_in_the_north)
    turn(database, at(9000))
    assert [bool(stored_hours(database, each)) for each in (farm, south)] == [False, True]


def message(**fields):
    return json.dumps({"farm": "north", "tag": "a", "t": T0, "x": 5, "y": 5} | fields).encode()


@pytest.mark.parametrize(
    ("value", "counted_for", "reason"),
    [
        (b"{nope", None, Reason.NOT_JSON),
        (b'{"tag": "\xff"}', None, Reason.NOT_UTF8),
        (None, None, Reason.NULL),
        (message(x=float("nan")), "north", Reason.NOT_FINITE),
        (message(t=T0 + 10**6), "north", Reason.FUTURE),
        (message(x=1e300), "north", Reason.OUTSIDE_BARN),
        (message(tag="a\0"), "north", Reason.INVALID),
        (message(farm="nowhere"), None, Reason.UNKNOWN_FARM),
        (message(farm="bare"), "bare", Reason.NO_BARN),
    ],
)
def test_a_bad_record_is_counted_and_its_neighbours_are_stored(
    database, farm, value, counted_for, reason
):
    farms = {"north": farm, "bare": add_farm(database, "bare", barn=None), None: None}
    for _ in range(2):
        store_records(database, [message(), value, message(tag="b")], at(0))
    turn(database, at(9000))

    assert set(stored_hours(database, farm)) == {("a", HOUR), ("b", HOUR)}
    assert refusals(database, farms[counted_for]) == {reason: 2}
