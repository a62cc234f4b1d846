"""Kafka fixtures. Tests share the broker, so each uses a topic and a group of its own."""

import os

import pytest

from tests.support.kafka_broker import KafkaBroker
from tests.support.kafka_jars import NoBrokerError, kafka_classpath
from tests.support.strict import skip_or_fail


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Send the shared broker's tests to one xdist worker, so that it starts only once."""
    for item in items:
        if {"kafka", "kafka_broker"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.xdist_group("kafka"))


@pytest.fixture(scope="session")
def kafka_installed():
    """For a test that makes its own `KafkaBroker`, to stop it or to configure it."""
    try:
        kafka_classpath()
    except NoBrokerError as error:
        skip_or_fail(str(error))


@pytest.fixture(scope="session")
def kafka_broker(kafka_installed):
    """The shared local broker, for its SASL and TLS listeners. Do not stop it."""
    with KafkaBroker() as broker:
        yield broker


@pytest.fixture(scope="session")
def kafka(request):
    """A bootstrap address: `HERDPULSE_TEST_KAFKA`, or else the shared local broker's."""
    return (
        os.environ.get("HERDPULSE_TEST_KAFKA") or request.getfixturevalue("kafka_broker").bootstrap
    )
