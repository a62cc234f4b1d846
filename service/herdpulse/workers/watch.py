"""Watching live feeds for silence: the whole barn's, an antenna's, or one tag's."""

from datetime import datetime, timedelta

from herdpulse.pipeline import equipment
from herdpulse.pipeline.closing import GRACE, FeedState
from herdpulse.pipeline.equipment_alerts import episode_of
from herdpulse.pipeline.times import hour_of
from herdpulse.store import alert_writes, feeds, progress
from herdpulse.store import equipment as stored
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span

LOOK_EVERY = timedelta(minutes=5)

_INTERRUPTION = timedelta(minutes=10)
_RECONNECTING = timedelta(minutes=5)
"""After an interruption on our side, gateways get this long to come back before they are blamed."""


class Rounds:
    """Decides when each farm is worth a look. Forgetting it all costs only a short delay."""

    def __init__(self) -> None:
        self._present: datetime | None = None
        self._blameless_until: datetime | None = None
        self._looks: dict[str, tuple[datetime, bool]] = {}

    def advance(self, present: datetime | None) -> None:
        """Note the moment up to which ingest has stored all that was sent, if there is one."""
        if present and (self._present is None or present - self._present > _INTERRUPTION):
            self._blameless_until = present + _RECONNECTING
        self._present = present

    def take(self, farm: str, feed: FeedState | None, *, settled: bool) -> bool:
        """Whether to look at a farm now: it was just `settled`, is back, or has had no look."""
        present, blameless_until = self._present, self._blameless_until
        if present is None or blameless_until is None or feed is None or feed.live_at is None:
            return False
        live = equipment.is_live(feed, present)
        if not live and (present < blameless_until or not equipment.is_dark(feed, present)):
            return False
        looked_at, was_live = self._looks.get(farm, (present, not live))
        if live == was_live and not settled and present - looked_at < LOOK_EVERY:
            return False
        self._looks[farm] = present, live
        return True


def watch(database: Database, farm: Farm, present: datetime, now: datetime) -> None:
    """Raise and resolve a farm's equipment alerts, unless another process has the farm.

    Silence is measured up to `present`, the moment up to which ingest has stored all that was
    sent, so a backlog of our own never counts against the barn.
    """
    with database.begin() as transaction:
        if not progress.claim(transaction, farm.id, wait=False):
            return
        feed = feeds.state(transaction, farm)
        if feed is None:
            return
        end = hour_of(min(present, feed.latest_fix_at) - GRACE)
        tags = stored.worn_tags(transaction, farm, Span(end - equipment.STILL_HOURS, end), now)
        heard = stored.heard_hours(transaction, farm, Span(end - equipment.STEADY_HOURS, end))
        findings = equipment.inspect(
            feed,
            tags,
            stored.reported(transaction, farm),
            present,
            steady=len(heard) == equipment.STEADY_HOURS,
        )
        new = [(episode_of(f, farm.settings.timezone, now), f.since) for f in findings.new]
        alert_writes.save_faults(transaction, farm, new, findings.over, now)
