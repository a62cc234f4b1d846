"""The metrics, and the health checks."""

import threading
from datetime import timedelta

import pytest
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families

from herdpulse import metrics
from herdpulse.api import probe, scrape
from herdpulse.api.app import create_app
from herdpulse.clock import utc_now
from herdpulse.pipeline.times import HOUR_S, hour_of
from herdpulse.settings import Settings
from herdpulse.store.database import connect
from herdpulse.workers.analyser import Analyser
from herdpulse.workers.loop import Pulse
from herdpulse.workers.vitals import read_vitals
from tests.support.alerting import episode, raise_alerts
from tests.support.api import NORTH
from tests.support.program import free_port
from tests.support.store import add_farm, ingest


def worker(database, *pulses):
    return TestClient(create_app(database, Settings(), pulses, with_api=False))


def scraped(client):
    """{(name without its prefix, *label values): value}."""
    families = text_string_to_metric_families(client.get("/metrics").raise_for_status().text)
    return {
        (sample.name.removeprefix("herdpulse_"), *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def test_the_gauges_follow_the_farms_without_naming_them(stranger, database, farm):
    now = utc_now()
    old_s = (hour_of(now) - 3) * HOUR_S
    ingest(database, farm, [("a", old_s, "rest"), ("a", now.timestamp(), "rest")])
    gone_at = now - timedelta(hours=2)
    ingest(database, add_farm(database, "south"), [("a", gone_at.timestamp(), "eat")], gone_at)
    since_its_end_s = pytest.approx(now.timestamp() - old_s - HOUR_S, abs=100)

    before = scraped(stranger)
    assert before["waiting_hour_age_seconds",] == since_its_end_s
    assert (before["feeds", "live"], before["feeds", "silent"]) == (1, 1)

    Analyser(database, Settings()).turn()
    after = scraped(stranger)
    assert after["waiting_hour_age_seconds",] < 200
    assert after["last_closed_hour_age_seconds",] == since_its_end_s
    assert "north" not in stranger.get("/metrics").text


def test_a_message_held_by_quiet_hours_waits_but_is_not_overdue(client, database, farm):
    later = utc_now() + timedelta(minutes=30)
    quiet = f"{utc_now():%H:%M}-{later + timedelta(hours=1):%H:%M}"
    for fields in ({}, {"quiet_hours": quiet}):
        phone = {"channel": "ntfy", "url": "https://ntfy.example/herd"} | fields
        client.post(f"{NORTH}/endpoints", json=phone).raise_for_status()
    raise_alerts(database, farm, episode("a"))

    assert scraped(client)["outbox_depth",] == 2
    assert metrics.Reading(metrics.ENDPOINTS, 1, ["overdue"]) in read_vitals(database, later)


def test_a_partition_that_is_no_longer_read_has_no_lag(stranger):
    metrics.set_lag({("t", 0): 5, ("t", 1): 7})
    metrics.set_lag({("t", 1): 2})
    lags = {key: lag for key, lag in scraped(stranger).items() if key[0] == "kafka_lag_messages"}
    assert lags == {("kafka_lag_messages", "1", "t"): 2}


def test_a_scrape_answers_while_the_database_is_away():
    with connect(f"postgresql://127.0.0.1:{free_port()}/herd") as database:
        client = worker(database, Pulse("ingest"))
        found = scraped(client)
        assert [client.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
    assert (found["database_up",], found["loop_ready", "ingest"]) == (0, 0)
    assert ("fixes_total",) in found
    assert ("outbox_depth",) not in found


def test_scrapes_of_a_database_that_hangs_answer_and_do_not_pile_up(database, monkeypatch):
    asked, released = [], threading.Event()
    monkeypatch.setattr(probe, "PATIENCE_S", 0.05)
    monkeypatch.setattr(scrape, "read_vitals", lambda *_: asked.append(1) or released.wait())
    with worker(database) as client:
        assert [scraped(client)["database_up",] for _ in range(3)] == [0, 0, 0]
        released.set()
    assert len(asked) == 1


def test_a_loop_that_stops_turning_fails_every_check_until_it_turns_again(database):
    clock_s = [0]
    turning, stuck = (Pulse(name, lambda: clock_s[0]) for name in ("ingest", "analyse"))
    client = worker(database, turning, stuck)
    stuck.beat()
    clock_s[0] = 301
    turning.beat()

    assert client.get("/healthz").json()["checks"] == {"ingest": True, "analyse": False}
    assert [client.get(path).status_code for path in ("/healthz", "/readyz")] == [503, 503]
    assert scraped(client)["loop_alive", "analyse"] == 0
    stuck.beat()
    assert [client.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 200]
