"""When an hour is over, so that it can be counted and scored."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from herdpulse.pipeline.times import hour_of, start_of

GRACE = timedelta(minutes=2)
"""How long after its end an hour waits for stragglers."""

LIVE_WITHIN = timedelta(minutes=15)
"""Fixes that arrive within this long of their own time come from a live feed."""

CATCH_UP_WITHIN = timedelta(minutes=5)
"""How long all hours wait for a partition that has fallen behind.

A farm's fixes may be spread over the partitions, so its newest one says nothing of the rest while
a backlog is being read. The wait is bounded, or one overloaded partition would silence all farms.
"""

_QUIET = timedelta(seconds=5)


@dataclass(frozen=True, slots=True)
class FeedState:
    """A farm's newest fix by its own time; when any last arrived; when a live one last did."""

    latest_fix_at: datetime
    received_at: datetime
    live_at: datetime | None


def next_closing(now: datetime) -> datetime:
    """When a feed that is on time will next close an hour."""
    return start_of(hour_of(now - GRACE) + 1) + GRACE


def first_open_hour(feed: FeedState, caught_up_at: datetime | None) -> int:
    """Every hour before the one returned is closed.

    The feed's own time closes hours. Once the feed falls quiet the wall clock takes over, but only
    as far as `caught_up_at`, the moment up to which ingest has stored all that was sent. So neither
    a stopped consumer nor a replay that is still running closes an hour that is half read.
    """
    clock = feed.latest_fix_at
    if caught_up_at is not None and caught_up_at - feed.received_at >= _QUIET:
        clock = max(clock, caught_up_at)
    return hour_of(clock - GRACE)
