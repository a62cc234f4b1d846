"""Whether a farm's positions are arriving."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, Self

from herdpulse.pipeline.closing import LIVE_WITHIN, FeedState


@dataclass(frozen=True, slots=True)
class Feed:
    """A feed that was never live is `none`, whatever has been imported."""

    state: Literal["live", "stale", "none"]
    latest_fix_at: datetime | None = None

    @classmethod
    def of(cls, feed: FeedState | None, now: datetime) -> Self:
        """How a farm's feed stands at `now`."""
        if feed is None or feed.live_at is None:
            return cls("none")
        is_live = now - feed.latest_fix_at < LIVE_WITHIN
        return cls("live" if is_live else "stale", feed.latest_fix_at)
