import asyncio
import json
import uuid
from datetime import timedelta

import pytest
from aiokafka import AIOKafkaProducer

from herdpulse.clock import utc_now
from herdpulse.errors import UnavailableError
from herdpulse.feeds.kafka import publisher
from herdpulse.feeds.membership import membership
from herdpulse.settings import Settings
from herdpulse.store import feeds, partitions, rejects
from herdpulse.workers.consumer import Consumer
from herdpulse.workers.resuming import place_partitions
from tests.support.program import eventually
from tests.support.store import fixes_of


def secured(broker, password):
    own = uuid.uuid4().hex
    return Settings(
        kafka_bootstrap=broker.sasl_ssl_bootstrap,
        kafka_topic=own,
        kafka_group=own,
        kafka_security_protocol="SASL_SSL",
        kafka_sasl_username=broker.username,
        kafka_sasl_password=password,
        kafka_ssl_cafile=broker.cafile,
    )


async def publish(settings):
    async with publisher(settings) as kafka:
        await kafka.publish("north", fixes_of([("a", 1_700_000_000, "rest")]))


def test_fixes_travel_over_sasl_and_tls_on_a_topic_that_ingest_creates(
    kafka_broker, database, farm
):
    settings = secured(kafka_broker, kafka_broker.password)

    def feed():
        with database.begin() as transaction:
            return feeds.state(transaction, farm)

    async def consume():
        consumer, stopping = Consumer(database, settings), asyncio.Event()
        running = asyncio.create_task(consumer.run(stopping))
        try:
            await asyncio.to_thread(eventually, lambda: consumer.pulse.problem is None)
            await publish(settings)
            return await asyncio.to_thread(eventually, feed)
        finally:
            stopping.set()
            await running

    assert asyncio.run(consume()).latest_fix_at.timestamp() == 1_700_000_000


def test_a_backlog_holds_back_the_closing_of_hours_before_any_of_it_is_read(kafka, database):
    own, now = uuid.uuid4().hex, utc_now()
    settings = Settings(kafka_bootstrap=kafka, kafka_topic=own, kafka_group=own)

    async def join():
        async with membership(settings, [own]) as member:
            await publish(settings)
            await asyncio.to_thread(eventually, lambda: member.unplaced)
            await place_partitions(database, member, {}, now)

    asyncio.run(join())
    with database.begin() as transaction:
        assert partitions.fell_behind(transaction, now - timedelta(seconds=1))


def test_a_wrong_password_is_reported_without_being_shown(kafka_broker):
    with pytest.raises(UnavailableError, match=r"Kafka at 127\.0\.0\.1") as caught:
        asyncio.run(publish(secured(kafka_broker, "not-the-password")))
    assert "not-the-password" not in str(caught.value)


def test_a_vendors_topic_feeds_its_farm_beside_the_shared_one(kafka, database, farm):
    shared, own = uuid.uuid4().hex, uuid.uuid4().hex
    settings = Settings(
        kafka_bootstrap=kafka,
        kafka_topic=shared,
        kafka_group=shared,
        kafka_partitions=1,
        kafka_feeds=f"{own}=north:pozyx",
    )
    update = {"tagId": "7", "timestamp": 1_700_000_000, "data": {"coordinates": {"x": 5, "y": 5}}}

    def stored():
        with database.begin() as transaction:
            found = feeds.state(transaction, farm), rejects.listed(transaction, farm)
            return all(found) and partitions.caught_up_at(transaction) and found

    async def consume():
        consumer, stopping = Consumer(database, settings), asyncio.Event()
        running = asyncio.create_task(consumer.run(stopping))
        try:
            await asyncio.to_thread(eventually, lambda: consumer.pulse.problem is None)
            async with AIOKafkaProducer(bootstrap_servers=kafka) as producer:
                await producer.send_and_wait(own, json.dumps([update]).encode())
                await producer.send_and_wait(shared, b"{oops", key=b"north")
            return await asyncio.to_thread(eventually, stored)
        finally:
            stopping.set()
            await running

    feed, [tally] = asyncio.run(consume())
    assert (feed.latest_fix_at.timestamp(), tally.reason) == (1_700_000_000, "not_json")
