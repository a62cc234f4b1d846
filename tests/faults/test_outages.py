"""PostgreSQL or Kafka is away. The service says that it is unready, and recovers by itself."""

from contextlib import ExitStack, contextmanager

import pytest

from tests.support.api import bearer
from tests.support.program import eventually


@contextmanager
def away(server, how):
    """`how` is `stop`, `kill` or `frozen`."""
    if how == "frozen":
        with server.frozen():
            yield
        return
    getattr(server, how)()
    try:
        yield
    finally:
        server.start()


@pytest.mark.parametrize("how", ["stop", "kill", "frozen"])
def test_postgresql_goes_away_in_the_middle_of_a_batch(site, server, how):
    before, between, after = site.story.chapters(3)
    key = bearer(site.database, "admin")["Authorization"].removeprefix("Bearer ")
    service = site.start().ready()
    site.topic.publish(before)
    site.wait_until_idle()
    with site.holding("positions") as until_held:
        site.topic.publish(between)
        until_held()
        with away(server, how), service.client(key) as client:
            site.topic.publish(after)
            service.unready()
            assert client.get("/v1/farms").status_code == 503
            assert service.status("/healthz") == 200
            eventually(lambda: "the database is unavailable" in service.log.read_text())
            assert site.topic.committed() == len(before)
    service.ready()
    site.assert_undisturbed()


def test_a_database_that_only_reads_for_a_while_has_nothing_refused(site):
    name = site.sql("SELECT current_database()")
    end_others = (
        "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity "
        "WHERE datname = current_database() AND pid <> pg_backend_pid()"
    )
    service = site.start().ready()
    with site.database.begin() as transaction:
        transaction.exec_driver_sql(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    site.sql(end_others)
    site.topic.publish(site.story.frames())
    eventually(lambda: "read-only" in service.log.read_text())
    service.unready()
    with site.database.begin() as transaction:
        transaction.exec_driver_sql("SET TRANSACTION READ WRITE")
        transaction.exec_driver_sql(f"ALTER DATABASE {name} RESET default_transaction_read_only")
    service.ready()
    site.assert_undisturbed()


def test_a_failure_that_is_not_the_datas_fault_has_nothing_refused(site):
    site.sql("ALTER TABLE sightings RENAME COLUMN bits TO misplaced")
    site.topic.publish(site.story.frames())
    service = site.start("ingest")
    eventually(lambda: "UndefinedColumn" in service.log.read_text())
    assert site.topic.committed() == 0
    site.sql("ALTER TABLE sightings RENAME COLUMN misplaced TO bits")
    site.start("analyse", "notify")
    site.assert_undisturbed()
    assert not site.refused("north")
    service.log.unlink()  # The error in it was to be expected.


@pytest.mark.parametrize("how", ["kill", "frozen"])
def test_kafka_goes_away_between_a_batch_and_its_commit(site, broker, how):
    before, after = site.story.chapters(2)
    site.topic.publish(before)
    with ExitStack() as outage:
        with site.holding("positions") as until_held:
            service = site.start()
            until_held()
            outage.enter_context(away(broker, how))
        eventually(lambda: "Kafka at" in service.log.read_text())
        service.unready()
        assert service.status("/healthz") == 200
    service.ready()
    site.topic.publish(after)
    site.assert_undisturbed()


def test_postgresql_and_then_kafka_go_away_from_an_idle_service(site, server, broker):
    before, after = site.story.chapters(2)
    service, leaving = site.start(), site.start("ingest")
    site.topic.publish(before)
    site.wait_until_idle()
    with away(server, "stop"):
        service.unready()
    service.ready()
    leaving.ready()
    with away(broker, "stop"):
        assert leaving.stop() == 0
        service.unready()
    service.ready()
    site.topic.publish(after)
    site.assert_undisturbed()


def test_neither_is_up_yet_when_the_service_starts(site, server, broker):
    site.topic.publish(site.story.frames())
    with away(broker, "stop"):
        with away(server, "stop"):
            service = site.start().unready()
        eventually(lambda: "Kafka at" in service.log.read_text())
        assert service.status("/readyz") == 503
    service.ready()
    site.assert_undisturbed()


def test_sigterm_ends_a_service_whose_database_hangs(site, server):
    service = site.start().ready()
    site.topic.publish(site.story.frames())
    with server.frozen():
        assert service.stop() == 0
    site.start()
    site.assert_undisturbed()
