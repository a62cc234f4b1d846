"""The topic no longer holds what the group, or the database, thinks it does."""

from contextlib import contextmanager

import httpx
import pytest

from tests.faults.topic import PARTITIONS
from tests.support.postgres import connect
from tests.support.program import eventually


@contextmanager
def not_reading(site, service, how):
    """The service is `stopped` and started anew, or `held` in mid-batch, still in its group."""
    if how == "stopped":
        assert service.stop() == 0
        yield
        site.start()
    else:
        with site.holding("partitions") as until_held:
            until_held()
            with service.frozen():
                yield


def logs_of(site):
    return "".join(log.read_text() for log in site.program.folder.glob("*.log"))


@pytest.mark.parametrize("how", ["stopped", "held"])
def test_messages_that_retention_deleted_unread_are_reported_once(site, how):
    before, lost, after = site.story.chapters(3)
    service = site.start()
    site.topic.publish(before)
    site.wait_until_idle()
    with not_reading(site, service, how):
        if how == "held":  # Its last fetch is answered with these, which it has read already.
            site.topic.publish(before[-PARTITIONS:])
        site.topic.publish(lost)
        site.topic.expire()
        site.topic.publish(lost + after)  # The gateway sends them again.
    site.assert_undisturbed()
    gap = site.refused()["offset_gap"]
    assert len(lost) <= gap <= len(lost) + (PARTITIONS if how == "held" else 0)
    assert logs_of(site).count("offset gap") == PARTITIONS

    site.start("ingest")
    eventually(lambda: site.topic.readers() == 2)
    site.wait_until_idle()
    assert site.refused() == {"offset_gap": gap}


def test_a_gap_is_reported_though_the_groups_offsets_have_expired_too(site):
    before, after = site.story.chapters(2)
    service = site.start()
    site.topic.publish(before)
    site.wait_until_idle()
    assert service.stop() == 0
    site.topic.publish(after)
    site.topic.expire()
    site.topic.publish(after)
    site.program.settings["kafka_group"] += "-with-no-offsets"
    service = site.start()
    site.assert_undisturbed()
    assert site.refused() == {"offset_gap": len(after)}
    scraped = httpx.get(f"{service.url}/metrics", trust_env=False).text
    assert f"herdpulse_kafka_lost_messages_total {len(after)}.0" in scraped
    assert f'herdpulse_kafka_lag_messages{{partition="0",topic="{site.topic.name}"}} 0.0' in scraped


@pytest.mark.parametrize(
    ("how", "read_before"),
    [
        pytest.param("stopped", 20, id="while stopped"),
        pytest.param("held", 20, id="grown past the old offset"),
        pytest.param("held", 300, id="still short of the old offset"),
    ],
)
def test_a_topic_that_is_deleted_and_created_again_is_read_from_its_start(site, how, read_before):
    frames = site.story.frames()
    service = site.start()
    site.topic.publish(frames[:read_before])
    site.wait_until_idle()
    with not_reading(site, service, how):
        site.topic.delete()
        site.topic.create()
        site.topic.publish(frames[read_before:])
    site.assert_undisturbed(may_withdraw=how == "held")
    assert site.refused() == {"topic_replaced": PARTITIONS}
    assert "topic replaced" in logs_of(site)


def test_a_topic_that_stays_deleted_is_created_again(site):
    before, after = site.story.chapters(2)
    site.program.settings["kafka_partitions"] = PARTITIONS + 1
    service = site.start()
    site.topic.publish(before)
    site.wait_until_idle()
    site.topic.delete()
    service.unready().ready()
    site.topic.publish(after)
    site.assert_undisturbed()


def test_a_database_restored_from_a_backup_catches_up_from_the_topic(site, server):
    before, after = site.story.chapters(2)
    name = site.sql("SELECT current_database()")
    service = site.start()
    site.topic.publish(before)
    site.wait_until_idle()
    assert service.stop() == 0
    site.database.dispose()
    with connect(server.url) as connection:
        connection.execute(f"CREATE DATABASE backup_{name} TEMPLATE {name}")
        service = site.start("ingest")
        site.topic.publish(after)
        eventually(lambda: site.topic.committed() == len(before + after))
        assert service.stop() == 0
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
        connection.execute(f"ALTER DATABASE backup_{name} RENAME TO {name}")
    site.start()
    site.assert_undisturbed()
