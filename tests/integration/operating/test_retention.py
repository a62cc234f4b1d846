"""Each setting keeps its rows for as long as it says. The delivery log's is in `notify/`."""

from datetime import timedelta

import pytest
from sqlalchemy import func, select, update

from herdpulse.clock import utc_now
from herdpulse.errors import InputError
from herdpulse.settings import Settings, load_settings
from herdpulse.store import keys, sessions, tables
from herdpulse.store.keys import Scope
from herdpulse.store.sessions import Carrier
from herdpulse.workers.analyser import Analyser
from herdpulse.workers.ingest import store_records
from tests.support.alerting import episode, raise_alerts, resolve
from tests.support.api import NORTH, every_item
from tests.support.store import ingest, stored_hours


def tidy(database, after_days, **settings):
    moment = utc_now() + timedelta(days=after_days)
    Analyser(database, Settings(**settings), lambda: moment).turn()


def count(database, table):
    with database.begin() as transaction:
        return transaction.scalar(select(func.count()).select_from(table))


def test_bits_and_rejects_go_when_their_settings_say_and_the_hours_stay(database, farm):
    ingest(database, farm, [("a", 1_700_000_000, "rest")])
    store_records(database, [b"{nope"], utc_now())

    for after_days, left in [(1.9, [1, 1]), (2.1, [0, 1]), (4.1, [0, 0])]:
        tidy(database, after_days, keep_bits_days=2, keep_rejects_days=4)
        assert [count(database, table) for table in (tables.sightings, tables.rejects)] == left
    assert len(stored_hours(database, farm)) == 1


def test_the_changes_of_an_alert_go_once_it_has_long_been_over(client, database, farm):
    def logged():
        return [item["id"] for item in client.get(f"{NORTH}/alerts/changes").json()["items"]]

    over, lasting = raise_alerts(database, farm, episode("over"), episode("lasting"))
    resolve(database, farm, over)
    tidy(database, 9, keep_changes_days=10)
    assert sorted(logged()) == sorted([over, over, lasting])

    tidy(database, 11, keep_changes_days=10)
    assert logged() == [lasting]
    assert len(every_item(client, f"{NORTH}/alerts")) == 2


def test_a_message_that_still_waits_keeps_its_change(client, database, farm):
    hook = {"channel": "webhook", "url": "https://receiver.example/"}
    client.post(f"{NORTH}/endpoints", json=hook).raise_for_status()
    resolve(database, farm, *raise_alerts(database, farm, episode("a")))
    tidy(database, 1, keep_changes_days=0)
    assert [each["state"] for each in every_item(client, f"{NORTH}/deliveries")] == ["pending"] * 2


def test_expired_sessions_go_at_the_next_sign_in(database, farm):
    with database.begin() as transaction:
        keys.create(transaction, farm, Scope.READ)
        (key,) = keys.listed(transaction)
        for _ in range(3):
            transaction.execute(update(tables.of_web.sessions).values(expires_at="2020-01-01"))
            sessions.begin(transaction, key.id, Carrier.COOKIE)
    assert count(database, tables.of_web.sessions) == 1


@pytest.mark.parametrize("days", ["-1", "inf", "nan", "1e9"])
def test_a_period_that_no_calendar_holds_is_refused_at_start(monkeypatch, days):
    monkeypatch.setenv("HERDPULSE_KEEP_BITS_DAYS", days)
    with pytest.raises(InputError, match="HERDPULSE_KEEP_BITS_DAYS"):
        load_settings()
