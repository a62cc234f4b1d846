import asyncio
import ssl
import uuid

import psycopg
import pytest
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from tests.support.kafka_jars import NoBrokerError, kafka_classpath
from tests.support.postgres import PostgresServer, connect
from tests.support.strict import skip_or_fail


async def publish(bootstrap, message, **security):
    topic = uuid.uuid4().hex
    admin = AIOKafkaAdminClient(bootstrap_servers=bootstrap, **security)
    await admin.start()
    try:
        await admin.create_topics([NewTopic(topic, 1, 1)])
    finally:
        await admin.close()
    async with AIOKafkaProducer(bootstrap_servers=bootstrap, **security) as producer:
        await producer.send_and_wait(topic, message)
    return topic


async def first_message(bootstrap, topic):
    async with AIOKafkaConsumer(
        topic, bootstrap_servers=bootstrap, group_id=topic, auto_offset_reset="earliest"
    ) as consumer:
        return (await asyncio.wait_for(consumer.getone(), 60)).value


def test_a_consumer_group_reads_what_was_published(kafka):
    topic = asyncio.run(publish(kafka, b"moo"))
    assert asyncio.run(first_message(kafka, topic)) == b"moo"


@pytest.mark.parametrize("protocol", ["SASL_PLAINTEXT", "SASL_SSL"])
def test_the_secured_listeners_take_the_password(kafka_broker, protocol):
    tls = protocol == "SASL_SSL"
    publishing = publish(
        kafka_broker.sasl_ssl_bootstrap if tls else kafka_broker.sasl_bootstrap,
        b"moo",
        security_protocol=protocol,
        sasl_plain_username=kafka_broker.username,
        sasl_plain_password=kafka_broker.password,
        ssl_context=ssl.create_default_context(cafile=kafka_broker.cafile) if tls else None,
    )
    topic = asyncio.run(publishing)
    assert asyncio.run(first_message(kafka_broker.bootstrap, topic)) == b"moo"


def test_a_machine_without_java_is_told_why_it_has_no_broker(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(NoBrokerError, match="Java 17"):
        kafka_classpath()


@pytest.mark.parametrize(
    ("strict", "outcome"), [("", pytest.skip.Exception), ("1", pytest.fail.Exception)]
)
def test_a_strict_run_fails_where_another_skips(monkeypatch, strict, outcome):
    monkeypatch.setenv("HERDPULSE_TEST_STRICT", strict)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="no broker") as raised:
        skip_or_fail("no broker")
    assert raised.type is outcome


def test_each_database_starts_empty(postgres, database_url):
    with connect(database_url) as connection:
        connection.execute("CREATE TABLE cows ()")
    with postgres.database() as other_url, connect(other_url) as connection:
        assert connection.execute("SELECT to_regclass('cows')").fetchone() == (None,)


def test_a_database_server_comes_back_at_the_same_url():
    with PostgresServer() as server:
        url = server.url
        with connect(url) as connection:
            connection.execute("CREATE TABLE cows AS SELECT 7163")
        for end in (server.stop, server.kill):
            end()
            with pytest.raises(psycopg.OperationalError):
                connect(url)
            server.start()
            with connect(url) as connection:
                assert connection.execute("TABLE cows").fetchall() == [(7163,)]
