"""Equipment alerts, from fixes to the stored alert, on a clock that the test sets."""

from datetime import timedelta

from herdpulse.pipeline.times import start_of
from herdpulse.settings import Settings
from herdpulse.store import alerts, cow_writes, cows, farms, feeds, partitions
from herdpulse.store.alerts import AlertFilter
from herdpulse.workers.analyser import Analyser
from tests.support.herds import MARCH_15
from tests.support.store import ingest


def at(hours):
    return start_of(MARCH_15) + timedelta(hours=hours)


def send(database, farm, from_h, to_h, walking="", lying=""):
    """A fix of each tag every two minutes. The last arrives as it is made."""
    times = range(int(at(from_h).timestamp()), int(at(to_h).timestamp()) + 1, 120)
    rows = [(tag, t, "rest" if t % 240 else "eat") for tag in walking for t in times]
    ingest(database, farm, rows + [(tag, t, "alley") for tag in lying for t in times], at(to_h))


def look(database, farm, *hours, **settings):
    """The farm's alerts, oldest first, once a new analyser has turned at these times."""
    now = None
    analyser = Analyser(database, Settings(**settings), lambda: now)
    for each in hours:
        now = at(each)
        analyser.turn()
    with database.begin() as transaction:
        return alerts.listed(transaction, farm, AlertFilter())[::-1]


def test_a_silent_tag_is_reported_once_with_her_last_place_and_resolves_by_itself(database, farm):
    send(database, farm, 0, 1, "ab")
    send(database, farm, 1, 4.5, "a")
    (alert,) = look(database, farm, 4.5, 4.6)
    assert (alert.episode.kind, alert.episode.cow, alert.raised_at) == ("tag_silent", "b", at(4.5))
    assert alert.sentence.endswith("Last seen at feed table at 01:00 on Fri 15 Mar.")
    with database.begin() as transaction:
        cow = cows.get(transaction, farm, "b")
    assert (cow.alerts_to_check, cow.status(at(4.5))) == (0, "silent")

    send(database, farm, 4.5, 5, "ab")
    assert [alert.resolved_at for alert in look(database, farm, 5)] == [at(5)]


def test_a_cow_that_has_left_is_missed_by_no_one(database, farm):
    send(database, farm, 0, 1, "ab")
    send(database, farm, 1, 4.5, "a")
    look(database, farm, 4.5)
    with database.begin() as transaction:
        cow = cow_writes.lock(transaction, farm, "b")
        cow_writes.set_gone(transaction, farm, cow, True, at(4.55))
    assert [alert.resolved_at for alert in look(database, farm, 4.6)] == [at(4.55)]


def test_a_tag_on_the_floor_is_reported_and_keeps_its_cow_from_other_alerts(database, farm):
    send(database, farm, 0, 8.5, walking="a", lying="b")
    (alert,) = look(database, farm, 8.5)
    assert (alert.episode.cow, alert.episode.evidence["cause"]) == ("b", "still")
    with database.begin() as transaction:
        (muted,) = farms.rules(transaction, farm).cows["b"].muted
    assert muted.start == MARCH_15 + 8


def test_a_dark_barn_is_one_alert_once_gateways_have_had_time_to_reconnect(database, farm):
    send(database, farm, 0, 1, "abcd")
    assert not look(database, farm, 6)
    (alert,) = look(database, farm, 6, 6.1, 6.2)
    assert (alert.episode.kind, alert.raised_at) == ("feed_silent", at(6.1))

    send(database, farm, 7, 7, "a")
    assert [alert.resolved_at for alert in look(database, farm, 7)] == [at(7)]


def test_a_backlog_of_our_own_is_not_blamed_on_the_barn(database, farm):
    send(database, farm, 0, 1, "ab")
    with database.begin() as transaction:
        partitions.declare(transaction, [("topic", 0)])
        partitions.mark_caught_up(transaction, [("topic", 0)], at(1))
    assert not look(database, farm, 6, 6.1, 6.2, kafka_bootstrap="unused")


def test_a_file_is_no_live_feed_however_recent(database, farm):
    with database.begin() as transaction:
        feeds.advance(transaction, farm, at(0), at(0), from_file=True)
    assert not look(database, farm, 6, 6.1)
