"""Backlogs, silence, and the days on which the clocks change."""

from collections import Counter
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from herdpulse.pipeline.times import hour_of, start_of
from tests.faults.installation import site_on
from tests.faults.story import RESTLESS_FROM, Story, outcome
from tests.support.program import eventually


def test_a_weeks_backlog_replayed_at_once_and_then_again_gives_the_same_as_live(site, server):
    site.expected = site.story.undisturbed(server, live_hours=len(site.story.hours))
    site.topic.publish(site.story.frames())
    site.start()
    site.assert_undisturbed()
    told = len(site.receiver.requests)
    site.topic.publish(site.story.frames())
    site.assert_undisturbed()
    assert len(site.receiver.requests) == told


def test_a_silent_barns_last_hour_closes_but_only_while_the_topic_is_being_read(site):
    def last_closed():
        return max((hour for _, _, hour in outcome(site.database).hours), default=None)

    frames, last_hour = site.story.frames(), site.story.hours[-1]
    site.topic.publish(frames)
    consumer = site.start("ingest")
    eventually(lambda: site.topic.committed() == len(frames))
    assert consumer.stop() == 0
    # However slow this machine is, the topic was last read just as the last fix came.
    site.sql("UPDATE partitions SET caught_up_at = (SELECT min(received_at) FROM feeds)")

    site.start("analyse", "notify")
    assert eventually(last_closed) == last_hour - 1
    site.start("ingest")
    site.assert_undisturbed()
    assert last_closed() == last_hour


@pytest.mark.parametrize(("day", "length"), [(date(2024, 3, 31), 23), (date(2024, 10, 27), 25)])
def test_the_day_on_which_the_clocks_change_keeps_every_hour(server, broker, tmp_path, day, length):
    paris = ZoneInfo("Europe/Paris")
    end_hour = hour_of(datetime(day.year, day.month, day.day, tzinfo=UTC)) + 36
    story = Story(end_hour, days=5, timezone=paris.key)
    with site_on(server, broker.bootstrap, tmp_path, story, story.undisturbed(server)) as site:
        site.topic.publish(story.frames())
        site.start()
        site.assert_undisturbed()
        hours = {hour for _, _, hour in outcome(site.database).hours}
    assert Counter(start_of(hour).astimezone(paris).date() for hour in hours)[day] == length
    assert {episode.cow for _, episode in site.expected.alerts} <= {*RESTLESS_FROM, None}
