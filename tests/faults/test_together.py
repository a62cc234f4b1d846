"""Several processes do the same work."""

import pytest

from tests.faults.forking import ForkedProgram
from tests.faults.story import frame_of
from tests.support.program import eventually

DEADLOCKS = "SELECT deadlocks FROM pg_stat_database WHERE datname = current_database()"


@pytest.mark.parametrize("leave", ["stop", "kill"])
def test_a_second_consumer_joins_in_the_middle_of_a_batch_and_leaves_again(site, leave):
    before, between, after = site.story.chapters(3)
    site.topic.publish(before)
    with site.holding("positions") as until_held:
        site.start()
        until_held()
        second = site.start("ingest")
        eventually(lambda: site.topic.readers() == 2)
    site.topic.publish(between)
    site.wait_until_idle()
    getattr(second, leave)()
    site.topic.publish(after)
    site.assert_undisturbed()


def test_a_consumer_that_wakes_after_its_partitions_were_given_away_does_no_harm(site):
    before, between, after = site.story.chapters(3)
    site.start()
    sleeper = site.start("ingest")
    eventually(lambda: site.topic.readers() == 2)
    site.topic.publish(before)
    site.wait_until_idle()
    with sleeper.frozen():
        site.topic.publish(between)
        site.wait_until_idle()
    site.topic.publish(after)
    site.assert_undisturbed()
    sleeper.ready()
    assert not site.refused()


def test_two_consumers_write_the_same_farms_and_new_tags_in_opposite_orders(site):
    consumers = [site.start("ingest") for _ in range(2)]
    eventually(lambda: site.topic.readers() == 2)
    frames = site.story.frames()
    backwards = [
        frame_of(site.story.fixes(frame["farm"], frame["t"][0] // 3600)[::-1])
        for frame in reversed(frames)
    ]
    with site.holding("feeds") as until_held:  # So that they set off together.
        site.topic.publish(frames, lambda _: {"partition": 0})
        site.topic.publish(backwards, lambda _: {"partition": 1})
        until_held(writers=3)  # A consumer has a writer for each of the two farms.
    eventually(lambda: site.topic.committed() == 2 * len(frames))
    site.start("analyse", "notify")
    site.assert_undisturbed()
    assert [consumer.stop() for consumer in consumers] == [0, 0]
    assert site.sql(DEADLOCKS) == 0


def test_two_analysers_and_two_notifiers_run_at_once(site):
    for running in [site.start(), site.start("analyse", "notify")]:
        running.ready()
    for chapter in site.story.chapters(4):
        site.topic.publish(chapter)
        site.wait_until_idle()
    site.assert_undisturbed()
    sent = [request.id for request in site.receiver.requests]
    assert len(sent) == len(set(sent))


def test_processes_that_start_together_make_one_schema_and_one_topic(site, server, tmp_path):
    with server.database() as url, ForkedProgram(tmp_path, database_url=url) as program:
        program.use_kafka(site.topic.bootstrap)
        for running in [program.start("serve") for _ in range(4)]:
            running.ready()
            assert '"level": "error"' not in running.log.read_text()
        assert program.rows("farm", "list") == []
