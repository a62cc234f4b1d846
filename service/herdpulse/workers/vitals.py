"""The gauges that come from the database."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from herdpulse import metrics
from herdpulse.metrics import Reading
from herdpulse.pipeline import equipment
from herdpulse.store import feeds, outbox, vitals
from herdpulse.store.database import Database, Transaction, snapshot
from herdpulse.store.endpoints import Endpoint
from herdpulse.store.feeds import Backlog

OVERDUE_AFTER = timedelta(minutes=5)


def read_vitals(database: Database, now: datetime) -> list[Reading]:
    """Blocks. The cost follows the farms and the outbox, and not the history."""
    with snapshot(database) as transaction:
        backlogs = feeds.backlogs(transaction)
        analysed_until = vitals.analysed_until(transaction)
        stored = [
            Reading(metrics.DATABASE_SIZE, vitals.size_bytes(transaction)),
            Reading(metrics.OUTBOX_DEPTH, outbox.depth(transaction).pending),
            Reading(metrics.ENDPOINTS, vitals.count_failing_endpoints(transaction), ["failing"]),
            Reading(metrics.ENDPOINTS, len(overdue_endpoints(transaction, now)), ["overdue"]),
        ]
    fed = {backlog.farm: backlog.feed for backlog in backlogs if backlog.feed}
    live = [farm for farm, feed in fed.items() if equipment.is_live(feed, now)]
    silent = sum(
        equipment.is_dark(feed, now) and now - feed.received_at < equipment.FORGOTTEN_AFTER
        for feed in fed.values()
    )
    return [
        *stored,
        Reading(metrics.FEEDS, len(live), ["live"]),
        Reading(metrics.FEEDS, silent, ["silent"]),
        Reading(metrics.CLOSED_HOUR_AGE, _longest_ago_s(map(analysed_until.get, live), now)),
        Reading(metrics.WAITING_HOUR_AGE, _longest_ago_s(map(waiting_since, backlogs), now)),
    ]


def overdue_endpoints(transaction: Transaction, now: datetime) -> list[Endpoint]:
    """Those with a message that should have gone by now: quiet hours and pauses are no delay."""
    waiting = outbox.waiting(transaction, now - OVERDUE_AFTER)
    return [endpoint for endpoint, zone in waiting if endpoint.is_receiving(now, zone)]


def waiting_since(backlog: Backlog) -> datetime | None:
    """The end of the farm's oldest hour with uncounted fixes. It may lie in the future."""
    return backlog.oldest_uncounted and backlog.oldest_uncounted + timedelta(hours=1)


def _longest_ago_s(moments: Iterable[datetime | None], now: datetime) -> float:
    return (now - min([now, *filter(None, moments)])).total_seconds()
