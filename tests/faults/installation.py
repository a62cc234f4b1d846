"""An installation under test: its program, database and topic, and a webhook for each farm."""

from collections import Counter
from contextlib import ExitStack, contextmanager
from datetime import timedelta

from herdpulse.clock import utc_now
from herdpulse.pipeline.preferences import Channel, Preferences
from herdpulse.pipeline.times import start_of
from herdpulse.settings import Settings
from herdpulse.store import alerts, farms, rejects
from herdpulse.store.alerts import AlertFilter, AlertState
from herdpulse.store.database import connect
from herdpulse.store.endpoints import Target
from herdpulse.store.enqueue import NEWS_WITHIN
from herdpulse.store.schema import migrate
from herdpulse.workers import subscriptions
from tests.faults.forking import ForkedProgram
from tests.faults.story import FARMS, outcome
from tests.faults.topic import Topic
from tests.support import postgres
from tests.support.program import eventually
from tests.support.receivers import LOOPBACK, Receiver

_ALL_DONE = """
    SELECT NOT EXISTS (SELECT FROM sightings WHERE NOT counted)
       AND NOT EXISTS (SELECT FROM revisions)
       AND NOT EXISTS (SELECT FROM deliveries WHERE state = 'pending')
       AND (SELECT bool_and(coalesce(caught_up_at > %s, false)) FROM partitions)
"""
_WAITING = "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = %s::regclass"


class Site:
    """Made by `site_on`. Nothing runs until `start`."""

    def __init__(self, program, database, receiver, story, expected):
        self.program = program
        self.database = database
        self.receiver = receiver
        self.story = story
        self.expected = expected
        self.topic = Topic(program.settings["kafka_bootstrap"], program.settings["kafka_topic"])

    def start(self, *roles):
        """A process with these roles, or with all. It may not be ready yet."""
        return self.program.start("serve", *(f"--role={role}" for role in roles))

    def sql(self, statement, *parameters):
        """The first value that a statement returns, if any."""
        with self.database.begin() as transaction:
            result = transaction.exec_driver_sql(statement, parameters)
            return result.scalar() if result.returns_rows else None

    @contextmanager
    def holding(self, table):
        """Stop whoever writes to a table, in mid-transaction. Yields a wait for that to happen."""
        connection = postgres.connect(self.program.settings["database_url"])
        try:
            connection.execute(f"BEGIN; LOCK TABLE {table} IN EXCLUSIVE MODE")
            yield lambda writers=1: eventually(
                lambda: connection.execute(_WAITING, [table]).fetchone()[0] >= writers
            )
        finally:
            connection.close()

    def refused(self, farm=None):
        """The count of each reason, for a farm or for none."""
        counts = Counter()
        with self.database.begin() as transaction:
            for tally in rejects.listed(transaction, farm and farms.get(transaction, farm)):
                counts[tally.reason.value] += tally.count
        return counts

    def wait_until_idle(self):
        """Block until all that has been published is stored, analysed and sent."""
        now = utc_now()
        eventually(lambda: self.sql(_ALL_DONE, now), timeout_s=180)

    def assert_undisturbed(self, *, may_withdraw=False):
        """Hours, scores and alerts end as without the fault, and each alert was announced once.

        With `may_withdraw`, others may have been raised on part of the data, and taken back.
        """
        self.wait_until_idle()
        found = outcome(self.database)
        assert found.hours == self.expected.hours
        assert found.scores == self.expected.scores
        assert found.alerts == self.expected.alerts

        withdrawn = {alert.id for alert in self._alerts(AlertState.WITHDRAWN)}
        assert may_withdraw or not withdrawn
        # An hour short of the limit, so that it does not matter how long the test took.
        since = utc_now() - NEWS_WITHIN + timedelta(hours=1)
        news = [a.id for a in self._alerts() if start_of(a.episode.raised_hour) > since]
        # A message may be repeated after a crash, but then under the same id.
        openings = {
            request.id: request.json["data"]["id"]
            for request in self.receiver.accepted
            if request.json["type"] == "alert.opened"
        }
        assert sorted(key for key in openings.values() if key not in withdrawn) == sorted(news)

    def _alerts(self, *states):
        with self.database.begin() as transaction:
            both = [farms.get(transaction, name) for name in FARMS]
            chosen = AlertFilter(states=states)
            return [alert for farm in both for alert in alerts.listed(transaction, farm, chosen)]


@contextmanager
def site_on(server, bootstrap, folder, story, expected):
    """A new site on this PostgreSQL and Kafka. None of its loops may meet an unexpected error."""
    with ExitStack() as stack:
        url = stack.enter_context(server.database())
        database = stack.enter_context(connect(url))
        receiver = stack.enter_context(Receiver())
        program = ForkedProgram(folder, database_url=url, webhook_allow=LOOPBACK)
        stack.enter_context(program)
        program.use_kafka(bootstrap)
        migrate(database)
        story.add_farms(database)
        _add_webhooks(database, receiver.url)
        site = Site(program, database, receiver, story, expected)
        site.topic.create()
        yield site
        for log in folder.glob("*.log"):
            assert "unexpected error" not in log.read_text(), log.read_text()


def _add_webhooks(database, url):
    settings, target = Settings(webhook_allow=LOOPBACK), Target(Channel.WEBHOOK, url)
    with database.begin() as transaction:
        for farm in [farms.get(transaction, name) for name in FARMS]:
            subscriptions.add(transaction, settings, farm, target, Preferences(), admin=True)
