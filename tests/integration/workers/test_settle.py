"""One engine: however the hours arrive, the stored scores and alerts are the same."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import delete, select, text

from herdpulse.pipeline import engine
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.rules import Policy
from herdpulse.pipeline.scores import MEASURES
from herdpulse.pipeline.times import start_of
from herdpulse.simulator import SimulatedHerd
from herdpulse.store import alert_writes, alerts, farms, hours, lookback, rulebook, scores, tags
from herdpulse.store.alerts import AlertFilter, AlertState
from herdpulse.store.series import Span
from herdpulse.store.tables import lookback as packed
from herdpulse.workers.settle import settle
from tests.support.program import eventually
from tests.support.store import add_farm, ingest, stored_hours

START = 480_000
END = START + 20 * 24
HOURS = SimulatedHerd(6, now_hour=END - 30).hours(START, END)


@pytest.fixture(params=list(Policy))
def farm(request, database):
    return add_farm(database, "north", policy=request.param)


def report(database, farm, rows):
    with database.begin() as transaction:
        hours.put_reported(transaction, farm, rows)
    settle(database, farm, 0)


def stored_alerts(database, farm, *states):
    with database.begin() as transaction:
        return alerts.listed(transaction, farm, AlertFilter(states=states))


def assert_equals_one_run(database, farm, rows):
    with database.begin() as transaction:
        expected = engine.analyse(rows, farms.rules(transaction, farm))
        stored = scores.read(transaction, farm, Span())
    for name in ("hour", "filled_hours", *MEASURES):
        np.testing.assert_array_equal(getattr(stored, name), getattr(expected.scores, name))
    episodes = [alert.episode for alert in stored_alerts(database, farm)]
    assert episodes
    assert sorted(episodes, key=lambda e: (e.raised_hour, e.cow or "", e.kind)) == expected.episodes


def test_hours_fed_one_by_one_give_what_one_run_gives(database, farm):
    report(database, farm, HOURS.take(HOURS.hour < END - 60))
    for hour in range(END - 60, END):
        report(database, farm, HOURS.take(HOURS.hour == hour))
    assert_equals_one_run(database, farm, HOURS)
    assert not stored_alerts(database, farm, AlertState.WITHDRAWN)


def test_hours_that_arrive_in_any_order_give_what_one_run_gives(database, farm):
    part = np.random.default_rng(0).integers(0, 4, (6, 20))[HOURS.cow, (HOURS.hour - START) // 24]
    for number in range(4):
        report(database, farm, HOURS.take(part == number))
    assert_equals_one_run(database, farm, HOURS)


@pytest.mark.parametrize("age_h", [1, 24, 25, 200, lookback.KEPT_HOURS + 1])
def test_a_correction_of_any_age_bears_on_the_hours_that_follow(database, farm, age_h):
    corrected = HOURS.hour == END - 1 - age_h
    wrong = replace(HOURS, eat_s=np.where(corrected, 0, HOURS.eat_s))
    report(database, farm, wrong.take(HOURS.hour < END - 1))
    report(database, farm, HOURS.take(corrected))
    report(database, farm, HOURS.take(HOURS.hour == END - 1))
    assert_equals_one_run(database, farm, HOURS)


def test_the_packed_copy_stays_bounded_and_is_made_again_where_it_is_missing(database, farm):
    report(database, farm, HOURS.take(HOURS.hour < END - 2))
    with database.begin() as transaction:
        transaction.execute(delete(packed).where(packed.c.hour < start_of(END - 100)))
    for hour in (END - 2, END - 1):
        report(database, farm, HOURS.take(HOURS.hour == hour))

    assert_equals_one_run(database, farm, HOURS)
    with database.begin() as transaction:
        kept = transaction.scalars(select(packed.c.hour).order_by(packed.c.hour)).all()
    assert kept == [start_of(hour) for hour in range(END - lookback.KEPT_HOURS, END)]


def test_a_gap_of_years_is_leapt(database, farm):
    rows = replace(HOURS, hour=np.where(HOURS.hour < START + 100, HOURS.hour - 48_000, HOURS.hour))
    report(database, farm, rows)
    assert_equals_one_run(database, farm, rows)


def test_new_weights_have_the_history_scored_again(database, farm):
    report(database, farm, HOURS)
    with database.begin() as transaction:
        weights = Weights(-0.14, 0.06, 0.33)
        farm = farms.change(transaction, farm, replace(farm.settings, weights=weights))
    settle(database, farm, 0)
    assert_equals_one_run(database, farm, HOURS)


def test_an_alert_withdrawn_by_a_correction_comes_back_as_itself(database, farm):
    report(database, farm, HOURS)
    with database.begin() as transaction:
        newest = alerts.listed(transaction, farm, AlertFilter())[0]
        alert_writes.respond(transaction, farm, newest.id, AlertState.ACKNOWLEDGED)
    before = {(alert.id, alert.state) for alert in stored_alerts(database, farm)}

    report(database, farm, replace(HOURS, usable=~HOURS.usable))
    assert not stored_alerts(database, farm)
    assert len(stored_alerts(database, farm, AlertState.WITHDRAWN)) == len(before)

    report(database, farm, HOURS)
    assert {(alert.id, alert.state) for alert in stored_alerts(database, farm)} == before


def test_an_abandoned_analysis_changes_nothing_and_is_taken_up_again(database, farm):
    def give_up(_share):
        raise KeyboardInterrupt

    with database.begin() as transaction:
        hours.put_reported(transaction, farm, HOURS)
    with pytest.raises(KeyboardInterrupt):
        settle(database, farm, 0, on_progress=give_up)
    assert not stored_alerts(database, farm)
    settle(database, farm, 0)
    assert_equals_one_run(database, farm, HOURS)


def test_a_change_made_during_an_analysis_is_dated_after_the_hour_that_it_judged(database):
    farm = add_farm(database, "north")
    for hour in (START, START + 1):
        ingest(database, farm, [("7", hour * 3600, "rest")])
    settle(database, farm, START + 1)
    waiting = text("SELECT count(*) FROM pg_locks WHERE NOT granted AND pid = :pid")

    with database.connect() as changer, ThreadPoolExecutor() as thread:
        pid, changes = changer.scalar(text("SELECT pg_backend_pid()")), []

        def change():
            locked = farms.lock(changer, "north")
            farms.change(changer, locked, replace(locked.settings, sensitivity=2.0))
            changer.commit()

        def is_held_up():
            with database.begin() as transaction:
                return transaction.scalar(waiting, {"pid": pid})

        def meanwhile(_share):
            if not changes:
                changes.append(thread.submit(change))
                eventually(is_held_up)

        settle(database, farm, START + 2, on_progress=meanwhile)
        changes[0].result()

    with database.begin() as transaction:
        judged = [rulebook.rules_at(transaction, farm.id, START + h).sensitivity for h in (1, 2)]
    assert judged == [farm.settings.sensitivity, 2.0]


class TestTags:
    @pytest.fixture
    def farm(self, database):
        farm = add_farm(database, "north")
        fixes = [
            (tag, hour * 3600, place)
            for tag, place in [("old", "rest"), ("new", "eat")]
            for hour in (START, START + 1)
        ]
        ingest(database, farm, fixes)
        settle(database, farm, END)
        return farm

    @staticmethod
    def assign(database, farm, tag, cow, since=None):
        with database.begin() as transaction:
            tags.assign(transaction, farm, tag, cow, since)
        settle(database, farm, END)
        with database.begin() as transaction:
            copy = lookback.read(transaction, farm, START, START + 2)
        copied = zip((copy.cows[cow] for cow in copy.cow), copy.hour, strict=True)
        assert set(copied) == stored_hours(database, farm).keys()

    def test_a_cow_given_a_new_tag_keeps_her_hours_from_the_old(self, database, farm):
        self.assign(database, farm, "old", "Bella")
        self.assign(database, farm, "new", "Bella", start_of(START + 1))
        assert stored_hours(database, farm) == {
            ("Bella", START): (120, 0, 0),
            ("Bella", START + 1): (0, 0, 120),
            ("new", START): (0, 0, 120),
        }

    def test_marking_a_tag_as_no_cow_can_be_undone(self, database, farm):
        before = stored_hours(database, farm)
        self.assign(database, farm, "old", None)
        assert {cow for cow, _ in stored_hours(database, farm)} == {"new"}
        self.assign(database, farm, "old", "old")
        assert stored_hours(database, farm) == before

    def test_a_reported_hour_wins_over_one_counted_from_positions(self, database, farm):
        first = replace(HOURS.take(np.flatnonzero(HOURS.hour == START)[:1]), cows=["old"] * 6)
        report(database, farm, first)
        ingest(database, farm, [("old", START * 3600 + 900, "rest")])
        settle(database, farm, END)
        expected = (first.rest_s[0], first.alley_s[0], first.eat_s[0])
        assert stored_hours(database, farm)["old", START] == expected
