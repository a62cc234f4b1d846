"""When a live feed, or a tag in it, has stopped telling the truth about the cows.

Unlike the engine's, these rules judge the present moment, and are never replayed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum

from herdpulse.pipeline.closing import LIVE_WITHIN, FeedState
from herdpulse.pipeline.times import hour_of, start_of

AWAY_AT_MOST = timedelta(minutes=90)
"""The longest that a milking keeps a cow, or the whole herd, out of the antennas' reach."""

TAG_SILENT_AFTER = timedelta(hours=3)

STEADY_HOURS = 2
"""After an outage every tag looks silent, so none is blamed until this many hours have data."""

FORGOTTEN_AFTER = timedelta(days=7)
"""A tag unheard for longer is no news: most likely it is known only from imported history."""

STILL_SPAN_M = 3.0
"""A tag whose fixes all lie this close together for an hour shows nothing but jitter."""

STILL_HOURS = 8
"""No healthy cow stays on one spot for so many hours in a row."""

_MOVING_HOURS = 2
"""One hour is not enough to clear a still tag, as a single stray fix widens its span."""

_MIN_GROUP, _GROUP_SHARE = 3, 0.02


class Cause(StrEnum):
    """What is amiss: the whole feed; many tags unheard, or still; one tag unheard, or still."""

    BARN = "barn"
    GROUP = "group"
    FROZEN = "frozen"
    UNHEARD = "unheard"
    STILL = "still"


@dataclass(frozen=True, slots=True)
class WornTag:
    """A tag on a cow that is neither muted nor gone.

    Attributes:
        heard_at: Its latest fix, or when it was put on her if that is later.
        still_hours: Of the farm's last `STILL_HOURS`, those that it spent on one spot.
        moving_hours: Those in which it is known to have moved.
    """

    name: str
    cow: str
    nickname: str | None
    heard_at: datetime
    still_hours: int = 0
    moving_hours: int = 0


@dataclass(frozen=True, slots=True)
class Fault:
    """Something to report, that began at `since`. The barn's has no `tags`."""

    cause: Cause
    since: datetime
    tags: Sequence[WornTag] = ()


@dataclass(frozen=True, slots=True)
class Reported:
    """A fault whose alert is open. `tag` and `cow` are set where it is of one tag."""

    cause: Cause
    since: datetime
    raised_at: datetime
    tag: str | None = None
    cow: str | None = None


@dataclass(frozen=True, slots=True)
class Findings:
    """The faults to report, and the ids of the reported ones that are over."""

    new: list[Fault] = field(default_factory=list)
    over: list[int] = field(default_factory=list)


def is_live(feed: FeedState, present: datetime) -> bool:
    """Whether fixes are arriving as they are made."""
    return feed.live_at is not None and present - feed.latest_fix_at < LIVE_WITHIN


def is_dark(feed: FeedState, present: datetime) -> bool:
    """Whether a feed that was once live has sent nothing at all, not even a backlog, for long."""
    return feed.live_at is not None and present - feed.received_at > AWAY_AT_MOST


def inspect(
    feed: FeedState,
    tags: Sequence[WornTag],
    reported: Mapping[int, Reported],
    present: datetime,
    *,
    steady: bool,
) -> Findings:
    """Compare what the feed and its tags show with what has been reported.

    Args:
        feed: The farm's.
        tags: All that its cows wear.
        reported: The open alerts, by id.
        present: The moment up to which all that the barn has sent is stored.
        steady: Whether each of the last `STEADY_HOURS` closed hours holds a fix.
    """
    barn = [key for key, fault in reported.items() if fault.cause is Cause.BARN]
    if not is_live(feed, present):
        # No tag can be judged, for better or worse, until the feed is back.
        newly_dark = is_dark(feed, present) and not barn
        return Findings([Fault(Cause.BARN, feed.latest_fix_at)] if newly_dark else [])

    herd = _Herd(tags, min(present, feed.latest_fix_at))
    over, blamed = barn, set[str]()
    for key, fault in reported.items():
        if fault.cause is not Cause.BARN:
            if still_at_fault := herd.at_fault(fault):
                blamed |= still_at_fault
            else:
                over.append(key)
    unblamed = [tag for tag in tags if tag.name not in blamed]
    return Findings(herd.faults(unblamed) if steady else [], over)


class _Herd:
    """The worn tags, at a moment when the feed was working."""

    def __init__(self, tags: Sequence[WornTag], moment: datetime) -> None:
        self._tags = {tag.name: tag for tag in tags}
        self._moment = moment
        self._many = max(_MIN_GROUP, _GROUP_SHARE * len(tags))

    def at_fault(self, fault: Reported) -> set[str]:
        """The tags that a reported fault still stands for; none once it is over."""
        if fault.tag is None:
            group = {tag.name for tag in self._tags.values() if self._belongs(tag, fault)}
            return group if len(group) >= self._many else set()
        tag = self._tags.get(fault.tag)
        if tag is None or tag.cow != fault.cow:
            return set()
        lies_still = fault.cause is Cause.STILL and tag.moving_hours < _MOVING_HOURS
        return {tag.name} if lies_still or self._is_missing(tag) else set()

    def faults(self, unblamed: Sequence[WornTag]) -> list[Fault]:
        """What is newly amiss with these tags."""
        recent = [tag for tag in unblamed if self._quiet_for(tag) < FORGOTTEN_AFTER]
        missing = [tag for tag in recent if self._is_missing(tag)]
        silent = [tag for tag in missing if self._quiet_for(tag) >= TAG_SILENT_AFTER]
        # Those that are merely missing count too: a dead antenna takes its cows one by one.
        if silent and len(missing) >= self._many:
            faults = [Fault(Cause.GROUP, min(tag.heard_at for tag in missing), missing)]
        else:
            faults = [Fault(Cause.UNHEARD, tag.heard_at, [tag]) for tag in silent]

        still = [t for t in recent if t.still_hours >= STILL_HOURS and not self._is_missing(t)]
        since = start_of(hour_of(self._moment) - STILL_HOURS)
        if len(still) >= self._many:
            return [*faults, Fault(Cause.FROZEN, since, still)]
        return faults + [Fault(Cause.STILL, since, [tag]) for tag in still]

    def _belongs(self, tag: WornTag, fault: Reported) -> bool:
        if fault.cause is Cause.FROZEN:
            return tag.still_hours > 0 and tag.moving_hours < _MOVING_HOURS
        return fault.since <= tag.heard_at <= fault.raised_at and self._is_missing(tag)

    def _is_missing(self, tag: WornTag) -> bool:
        return self._quiet_for(tag) > AWAY_AT_MOST

    def _quiet_for(self, tag: WornTag) -> timedelta:
        return self._moment - tag.heard_at
