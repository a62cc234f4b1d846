from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.closing import FeedState
from herdpulse.pipeline.equipment import Cause, Fault, Reported, WornTag, inspect
from herdpulse.pipeline.equipment_alerts import episode_of
from herdpulse.pipeline.whereabouts import place_of
from tests.support.store import BARN

NOW = datetime(2024, 3, 15, 12, tzinfo=UTC)
LIVE = FeedState(NOW, NOW, NOW)


def ago(hours):
    return NOW - timedelta(hours=hours)


def herd(*quiet_h, **first):
    """Twenty tags. The first have been quiet for these hours, and the very first has `first`."""
    quiet = [*quiet_h, *[0] * (20 - len(quiet_h))]
    tags = [WornTag(f"t{n}", f"c{n}", None, ago(hours), 0, 8) for n, hours in enumerate(quiet)]
    return [replace(tags[0], **first), *tags[1:]]


def found(tags, feed=LIVE, reported=(), steady=True):
    findings = inspect(feed, tags, dict(enumerate(reported)), NOW, steady=steady)
    return [(fault.cause, len(fault.tags)) for fault in findings.new], findings.over


@pytest.mark.parametrize(
    ("feed", "faults"),
    [
        pytest.param(FeedState(ago(1), ago(1), ago(1)), [], id="all at milking"),
        pytest.param(FeedState(ago(5), ago(5), ago(5)), [(Cause.BARN, 0)], id="dark"),
        pytest.param(FeedState(ago(5), ago(5), None), [], id="imported"),
        pytest.param(FeedState(ago(5), NOW, ago(9)), [], id="sending its backlog"),
    ],
)
def test_only_a_live_feed_that_has_stopped_is_silent_and_its_tags_never_are(feed, faults):
    assert found(herd(*[9] * 20), feed) == (faults, [])


@pytest.mark.parametrize(
    ("quiet_h", "faults"),
    [
        pytest.param([1] * 19, [], id="at milking"),
        pytest.param([3], [(Cause.UNHEARD, 1)], id="one"),
        pytest.param([3, 2, 2, 2], [(Cause.GROUP, 4)], id="an antenna"),
        pytest.param([24 * 30] * 5, [], id="known only from history"),
    ],
)
def test_silent_tags_are_reported_alone_or_as_one(quiet_h, faults):
    assert found(herd(*quiet_h)) == (faults, [])


def test_no_tag_is_blamed_just_after_an_outage():
    dark = Reported(Cause.BARN, ago(5), ago(3))
    assert found(herd(*[5] * 19), reported=[dark], steady=False) == ([], [0])


def test_a_group_covers_only_its_own_and_leaves_a_straggler_her_own_alert():
    group = [Reported(Cause.GROUP, ago(9), ago(6))]
    assert found(herd(9, 9, 8, 4), reported=group) == ([(Cause.UNHEARD, 1)], [])
    assert found(herd(9), reported=group) == ([(Cause.UNHEARD, 1)], [0])


def test_a_tag_alert_ends_when_it_is_heard_or_is_no_longer_hers():
    silent = [Reported(Cause.UNHEARD, ago(5), ago(2), "t0", "c0")]
    assert found(herd(5), reported=silent) == ([], [])
    assert found(herd(0), reported=silent) == ([], [0])
    assert found(herd(0, name="new"), reported=silent) == ([], [0])


def test_a_long_rest_is_no_still_tag_and_one_stray_fix_clears_none():
    assert found(herd(still_hours=7, moving_hours=1)) == ([], [])
    assert found(herd(still_hours=8, moving_hours=0)) == ([(Cause.STILL, 1)], [])
    still = [Reported(Cause.STILL, ago(12), ago(4), "t0", "c0")]
    assert found(herd(still_hours=7, moving_hours=1), reported=still) == ([], [])
    assert found(herd(still_hours=6, moving_hours=2), reported=still) == ([], [0])


def test_a_system_that_repeats_its_last_fixes_is_one_fault():
    frozen = [replace(tag, still_hours=8, moving_hours=0) for tag in herd()]
    assert found(frozen) == ([(Cause.FROZEN, 20)], [])
    reported = [Reported(Cause.FROZEN, ago(9), ago(1))]
    assert found(frozen, reported=reported) == ([], [])
    assert found(herd(), reported=reported) == ([], [0])


@pytest.mark.parametrize("cause", Cause)
def test_every_fault_says_since_when_on_the_farms_clock(cause):
    tags = {Cause.BARN: 0, Cause.UNHEARD: 1, Cause.STILL: 1}.get(cause, 7)
    episode = episode_of(Fault(cause, ago(3), herd()[:tags]), ZoneInfo("Europe/Paris"), NOW)
    assert "since 10:00 on Fri 15 Mar" in episode.summary
    assert (episode.kind, episode.cow) == (
        ("tag_silent", "c0") if tags == 1 else ("feed_silent", None)
    )


def test_a_place_has_the_barns_own_name_where_it_has_one():
    assert place_of(BARN, 5, 5, Zone.REST) == "in cubicles"
    assert place_of(BARN, 19, 5, Zone.ALLEY) == "in the alley near feed table"
    assert place_of(BARN, 15, 5, Zone.EAT) == place_of(None, 0, 0, Zone.EAT) == "at the feed"
