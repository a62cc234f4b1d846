"""Producers that do what Kafka allows, rather than what is advised."""

import pytest

from tests.faults.story import COWS, FARMS, frame_of
from tests.faults.topic import by_farm
from tests.support.program import eventually


def test_every_compression_and_a_tombstone_may_share_a_topic(site):
    site.start()
    for codec, chapter in zip(
        ("gzip", "snappy", "lz4", "zstd"), site.story.chapters(4), strict=True
    ):
        site.topic.publish(chapter, compression_type=codec)
        site.topic.publish([None], lambda _: {"key": b"north"}, compression_type=codec)
    site.assert_undisturbed()
    assert (site.refused("north"), site.refused()) == ({"null": 4}, {})


@pytest.mark.parametrize(
    "route", [lambda fix: {"key": fix["tag"].encode()}, lambda _: {}], ids=["by tag", "not at all"]
)
def test_single_fixes_may_be_keyed(site, route):
    story = site.story
    site.start()
    site.topic.publish(story.frames(story.hours[:-10]))
    site.wait_until_idle()
    site.topic.publish(
        [fix for hour in story.hours[-10:] for farm in FARMS for fix in story.fixes(farm, hour)],
        route,
    )
    # Hours of history that arrive within a second, in no order, can be seen half there.
    site.assert_undisturbed(may_withdraw=True)


def test_records_larger_than_a_fetch_are_read_from_every_partition(site):
    frames = site.story.frames()
    for frame in frames[100:104] + frames[-2:]:
        frame["remark"] = "x" * (11 << 20)
    site.topic.publish(frames)
    site.start()
    site.assert_undisturbed()


def halves(story, hours):
    """Frames of the first minutes of each hour, and frames of the rest."""
    fixes = [story.fixes(farm, hour) for hour in hours for farm in FARMS]
    cut = 10 * len(COWS)  # Enough for the hour to be scored, and to look restless.
    return [frame_of(each[:cut]) for each in fixes], [frame_of(each[cut:]) for each in fixes]


def test_no_hour_closes_half_read_while_a_partition_is_far_behind(site):
    story = site.story
    site.start("analyse", "notify")
    consumer = site.start("ingest")
    site.topic.publish(story.frames(story.hours[:-12]))
    site.wait_until_idle()
    assert consumer.stop() == 0

    early, late = halves(story, story.hours[-12:])
    ballast = story.frames(story.hours[:1])[0] | {"remark": "x" * 900_000}
    site.topic.publish(early, lambda _: {"partition": 0})
    site.topic.publish([ballast] * 250 + late, lambda _: {"partition": 1})
    site.start("ingest")
    site.assert_undisturbed()


def test_a_partition_whose_fixes_come_days_late_has_its_hours_revised(site):
    early, late = halves(site.story, site.story.hours)
    site.start()
    site.topic.publish(early, lambda _: {"partition": 0})
    site.wait_until_idle()
    site.topic.publish(late, lambda _: {"partition": 1})
    site.assert_undisturbed(may_withdraw=True)


def test_fixes_that_can_never_be_stored_hold_up_neither_their_farm_nor_another(site):
    site.sql("ALTER TABLE tags ADD CHECK (name <> 'cursed')")
    frames = site.story.frames()
    cursed = [{"farm": "north", "tag": "cursed", "t": f["t"][0], "x": 5, "y": 5} for f in frames]
    site.topic.publish(cursed + frames, lambda message: by_farm(message) | {"partition": 0})
    service = site.start()
    site.assert_undisturbed()
    assert (site.refused("north"), site.refused("south")) == ({"unstorable": len(cursed)}, {})
    eventually(lambda: "CheckViolation" in service.log.read_text())
