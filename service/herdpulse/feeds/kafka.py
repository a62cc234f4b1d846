"""Reaching Kafka: the connection settings, the topic, and publishing to it."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Any

from aiokafka import AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import (
    KafkaError,
    NoError,
    TopicAlreadyExistsError,
    for_code,
)
from aiokafka.helpers import create_ssl_context

from herdpulse.errors import InputError, UnavailableError
from herdpulse.feeds.messages import encode_frames
from herdpulse.pipeline.fixes import Fixes
from herdpulse.settings import Settings

REQUEST_TIMEOUT_S = 15

_MOST_REPLICAS = 3
_LOOKS = 30


def client_options(settings: Settings) -> dict[str, Any]:
    """The keyword arguments that every aiokafka client takes. Raises `InputError`."""
    if settings.kafka_bootstrap is None:
        raise InputError("no Kafka broker is set: put its host:port in HERDPULSE_KAFKA_BOOTSTRAP")
    options: dict[str, Any] = {
        "bootstrap_servers": settings.kafka_bootstrap,
        "client_id": "herdpulse",
        "request_timeout_ms": REQUEST_TIMEOUT_S * 1000,
        "security_protocol": settings.kafka_security_protocol,
    }
    if settings.kafka_security_protocol.endswith("SSL"):
        options["ssl_context"] = _tls(settings)
    if settings.kafka_sasl_password is not None:
        options["sasl_mechanism"] = settings.kafka_sasl_mechanism
        options["sasl_plain_username"] = settings.kafka_sasl_username
        options["sasl_plain_password"] = settings.kafka_sasl_password.get_secret_value()
    return options


@contextmanager
def broker_errors(settings: Settings) -> Iterator[None]:
    """Turn the client's errors into `UnavailableError`."""
    try:
        yield
    except (KafkaError, TimeoutError, ConnectionError, ssl.SSLError) as error:
        cause = str(error) or type(error).__name__
        raise UnavailableError(
            f"Kafka at {settings.kafka_bootstrap} is unavailable: {cause}"
        ) from error


async def ensure_topic(settings: Settings, topic: str) -> None:
    """Create a topic if it is missing. Asks first, since a user may be allowed only to read it."""
    admin = AIOKafkaAdminClient(**client_options(settings))
    try:
        await admin.start()
        if topic in await admin.list_topics():
            return
        replicas = min(len((await admin.describe_cluster())["brokers"]), _MOST_REPLICAS)
        answer = await admin.create_topics([NewTopic(topic, settings.kafka_partitions, replicas)])
        error = for_code(answer.topic_errors[0][1])
        if error not in {NoError, TopicAlreadyExistsError}:
            raise error(f"topic {topic} is missing and cannot be created")
        for _ in range(_LOOKS):  # The brokers hear of it a moment after the controller.
            if topic in await admin.list_topics():
                return
            await asyncio.sleep(0.1)
    finally:
        await admin.close()


class Publisher:
    """Publishes fixes as a barn gateway would: in frames, keyed by farm."""

    def __init__(self, producer: AIOKafkaProducer, topic: str) -> None:
        self._producer = producer
        self._topic = topic

    async def publish(self, farm: str, fixes: Fixes) -> None:
        """Return once the brokers have all the fixes."""
        receipts = [
            await self._producer.send(self._topic, frame, key=farm.encode())
            for frame in encode_frames(farm, fixes)
        ]
        await asyncio.gather(*receipts)


@asynccontextmanager
async def publisher(settings: Settings) -> AsyncIterator[Publisher]:
    """A publisher to the positions topic, made if missing. Raises `UnavailableError`."""
    with broker_errors(settings):
        await ensure_topic(settings, settings.kafka_topic)
        producer = AIOKafkaProducer(
            **client_options(settings), acks="all", compression_type="lz4", max_batch_size=500_000
        )
        try:
            await producer.start()
            yield Publisher(producer, settings.kafka_topic)
        finally:
            await producer.stop()


def _tls(settings: Settings) -> ssl.SSLContext:
    try:
        context: ssl.SSLContext = create_ssl_context(
            cafile=settings.kafka_ssl_cafile,
            certfile=settings.kafka_ssl_certfile,
            keyfile=settings.kafka_ssl_keyfile,
        )
    except OSError as error:
        raise InputError(f"the HERDPULSE_KAFKA_SSL_* files cannot be used: {error}") from error
    return context
