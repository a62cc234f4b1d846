import asyncio
import uuid
from datetime import timedelta

from aiokafka import AIOKafkaProducer
from sqlalchemy import inspect

from herdpulse.clock import utc_now
from herdpulse.feeds.kafka import ensure_topic
from herdpulse.settings import Settings
from herdpulse.store import presence, rejects, versions
from herdpulse.store.database import connect, ping
from herdpulse.store.schema import migrate
from herdpulse.workers.ingest import store_records
from herdpulse.workers.notifier import Notifier
from tests.support.alerting import episode, raise_alerts
from tests.support.api import NORTH, client_with
from tests.support.populating import VERSIONS
from tests.support.program import free_port
from tests.support.receivers import LOOPBACK, Receiver
from tests.support.store import add_farm, ingest


def to_mend(done):
    """The lines on what needs mending. The exit status must agree."""
    lines = [line.removeprefix("mend  ") for line in done.stdout.splitlines() if line[:4] == "mend"]
    assert done.exit_code == bool(lines), done.exception
    return "\n".join(lines)


def feed(database, farm, place="rest", ago=timedelta()):
    moment = utc_now() - ago
    fixes = [("a", moment.timestamp() - second, place) for second in range(200)]
    refused = ingest(database, farm, fixes, moment)
    with database.begin() as transaction:
        rejects.add(transaction, farm, rejects.Source.HTTP, refused)


def test_a_live_feed_needs_an_analyser(run, database, database_url, farm):
    assert to_mend(run("doctor")) == ""
    feed(database, farm)
    assert to_mend(run("doctor")).startswith("analyse: not running")

    with connect(database_url) as analysers:
        presence.announce(analysers, ["analyse"])
        ping(analysers)
        assert to_mend(run("doctor")) == ""


def test_it_names_each_farm_that_needs_mending(run, database, farm):
    add_farm(database, "bare", barn=None)
    feed(database, add_farm(database, "astray"), "outside")
    feed(database, add_farm(database, "quiet"), ago=timedelta(hours=5))
    store_records(database, [b'{"farm": "nort", "tag": 1, "t": 1e9, "x": 1, "y": 1}'], utc_now())

    found = to_mend(run("doctor"))
    assert "bare: barn: none, so positions are refused" in found
    assert "astray: barn: 100% of the fixes lie outside the barn" in found
    assert "quiet: feed: silent: the latest fix was made 5 hours ago" in found
    assert "unknown_farm" in found
    assert "north:" not in found


def test_it_names_a_failing_endpoint_but_not_its_address(run, database, farm):
    async def notify():
        later = utc_now() + timedelta(seconds=5)
        notifier = Notifier(database, Settings(webhook_allow=LOOPBACK), lambda: later)
        await notifier.turn()
        await notifier.drained()

    with Receiver(500) as receiver:
        hook = {"channel": "webhook", "url": receiver.url}
        client_with(database, webhook_allow=LOOPBACK).post(f"{NORTH}/endpoints", json=hook)
        raise_alerts(database, farm, episode("a"))
        asyncio.run(notify())

    done = run("doctor")
    assert "north: endpoint 1: the last attempt failed" in to_mend(done)
    assert receiver.url not in done.output


def test_it_neither_creates_nor_migrates(run, database_url, tmp_path):
    assert "there is no database" in to_mend(run("doctor", database_url="", data_dir=tmp_path))
    assert not list(tmp_path.iterdir())

    with connect(database_url) as database:
        assert "no tables yet" in to_mend(run("doctor"))
        assert inspect(database).get_table_names() == []

        migrate(database, VERSIONS[0])
        assert f"schema {VERSIONS[0]} is behind" in to_mend(run("doctor"))
        with database.begin() as transaction:
            assert versions.current(transaction) == VERSIONS[0]


def test_a_database_and_a_broker_that_are_away_are_both_reported(run):
    nowhere = f"127.0.0.1:{free_port()}"
    url = f"postgresql://herd:hunter2@{nowhere}/herd"
    done = run("doctor", database_url=url, kafka_bootstrap=nowhere)
    assert [line.split(":")[0] for line in to_mend(done).splitlines()] == ["database", "broker"]
    assert "hunter2" not in done.output


def test_it_reports_a_missing_topic_and_then_the_lag(run, database, kafka):
    topic = f"test-{uuid.uuid4().hex}"
    settings = {"kafka_bootstrap": kafka, "kafka_topic": topic, "kafka_group": topic}

    async def publish():
        await ensure_topic(Settings(**settings), topic)
        async with AIOKafkaProducer(bootstrap_servers=kafka) as producer:
            for _ in range(3):
                await producer.send_and_wait(topic, b"{}")

    for _ in range(2):
        assert f"topic {topic}: missing" in to_mend(run("doctor", **settings))
    asyncio.run(publish())
    done = run("doctor", **settings)
    assert "6 partition(s), 3 message(s) unread" in done.stdout
    assert to_mend(done).startswith("ingest: not running")
