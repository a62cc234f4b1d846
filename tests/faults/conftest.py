import random

import pytest

from herdpulse.clock import utc_now
from herdpulse.pipeline.closing import GRACE
from herdpulse.pipeline.times import hour_of
from tests.faults.installation import site_on
from tests.faults.story import Story
from tests.support.kafka_broker import KafkaBroker
from tests.support.postgres import PostgresServer


@pytest.fixture(scope="session")
def story():
    """It ends with the last hour that is over, so that its latest alerts are news."""
    return Story(end_hour=hour_of(utc_now() - GRACE))


@pytest.fixture(scope="session")
def server():
    """A PostgreSQL that a test may stop, if it starts it again."""
    with PostgresServer() as started:
        yield started


@pytest.fixture(scope="session")
def broker(kafka_installed):
    """A Kafka that a test may stop, if it starts it again."""
    with KafkaBroker() as started:
        yield started


@pytest.fixture(scope="session")
def expected(story, server):
    undisturbed = story.undisturbed(server)
    assert any(episode.raised_hour == story.hours[-1] for _, episode in undisturbed.alerts)
    assert any(episode.resolved_hour for _, episode in undisturbed.alerts)
    return undisturbed


@pytest.fixture
def site(server, broker, tmp_path, story, expected):
    with site_on(server, broker.bootstrap, tmp_path, story, expected) as made:
        yield made


@pytest.fixture
def chance(request):
    """Seeded by the test's name."""
    return random.Random(request.node.name)
