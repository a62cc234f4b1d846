"""A cow's status in one word, for lists of the herd."""

from datetime import datetime, timedelta
from enum import StrEnum

from herdpulse.pipeline.closing import FeedState
from herdpulse.pipeline.rules import LEARNING_HOURS
from herdpulse.pipeline.scores import MAX_FILLED_HOURS
from herdpulse.pipeline.times import start_of

_HOUR = timedelta(hours=1)

SILENT_AFTER = MAX_FILLED_HOURS * _HOUR
"""A longer gap leaves her without scores."""


class Status(StrEnum):
    """Where a cow stands. The first that applies is hers."""

    GONE = "gone"
    MUTED = "muted"
    ALERT = "alert"
    SILENT = "silent"
    LEARNING = "learning"
    OK = "ok"


def farm_present(feed: FeedState | None, last_hour: int | None, now: datetime) -> datetime:
    """The moment at which a herd is judged: now if its feed has been live, else its data's end."""
    if last_hour is None or (feed is not None and feed.live_at is not None):
        return now
    return start_of(last_hour + 1)


def learning_until(first_hour: datetime | None) -> datetime | None:
    """When a cow whose first hour starts then is known well enough to be judged."""
    return first_hour and first_hour + LEARNING_HOURS * _HOUR


def cow_status(
    *,
    gone: bool,
    muted: bool,
    alerts_to_check: int,
    tag_silent: bool,
    first_hour: datetime | None,
    last_hour: datetime | None,
    seen_at: datetime | None,
    present: datetime,
) -> Status:
    """Her status, from the starts of her first and last hours and the time of her latest fix."""
    if gone:
        return Status.GONE
    if muted:
        return Status.MUTED
    if alerts_to_check:
        return Status.ALERT
    heard = [moment for moment in (seen_at, last_hour and last_hour + _HOUR) if moment]
    if tag_silent or not heard or present - max(heard) > SILENT_AFTER:
        return Status.SILENT
    learned_at = learning_until(first_hour)
    return Status.LEARNING if learned_at is None or present < learned_at else Status.OK
