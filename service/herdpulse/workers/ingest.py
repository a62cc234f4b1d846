"""The one path by which positions are stored, whether from Kafka, HTTP or a file.

Storing the same data again changes no hour, so a caller in doubt should simply repeat it.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

import numpy as np

from herdpulse import metrics
from herdpulse.errors import NotFoundError
from herdpulse.feeds.message_checks import Decoded
from herdpulse.feeds.messages import decode_feed, decode_records
from herdpulse.feeds.topics import Feed
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.placing import Placed, latest_rows, place, refuse
from herdpulse.pipeline.rejects import Reason, Rejects
from herdpulse.pipeline.sightings import sight
from herdpulse.store import barns, farms, feeds, sightings, tags
from herdpulse.store import rejects as stored_rejects
from herdpulse.store.database import Database, Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.names import MAX_PER_FARM
from herdpulse.store.rejects import Source

_EVERY_ROW = slice(None)

_FARMS_AT_ONCE = 3
"""Half of a farm's time goes in waiting for PostgreSQL, and others can go on meanwhile."""


@dataclass(frozen=True, slots=True)
class Receipt:
    """How many fixes were stored, and how many lay in an area that the farm ignores."""

    accepted: int = 0
    ignored: int = 0


def store_fixes(
    transaction: Transaction,
    farm: Farm,
    fixes: Fixes,
    rejects: Rejects,
    now: datetime,
    *,
    from_file: bool = False,
) -> Receipt:
    """Store one farm's fixes. Those refused are added to `rejects`, for the caller to store."""
    if not len(fixes):
        return Receipt()
    barn = barns.find(transaction, farm)
    if barn is None:
        refuse(fixes, _EVERY_ROW, rejects, Reason.NO_BARN, f"farm {farm.name!r} has no barn yet")
        return Receipt()
    placed = place(barn, fixes, rejects)
    # First, because it makes concurrent ingest of one farm take turns and so cannot deadlock.
    latest_at = datetime.fromtimestamp(fixes.t.max(), UTC)
    feeds.advance(transaction, farm, latest_at, now, from_file=from_file)
    accepted = _store_placed(transaction, farm, placed, rejects)
    metrics.FIXES.inc(accepted)
    return Receipt(accepted, placed.ignored)


def store_records(
    database: Database,
    values: Sequence[bytes | None],
    now: datetime,
    keys: Sequence[bytes | None] = (),
) -> None:
    """Decode Kafka values and store them with their refusals, in a transaction for each farm."""
    _store_decoded(database, decode_records(values, now_s=now.timestamp(), keys=keys), now)


def store_feed(
    database: Database, feed: Feed, values: Sequence[bytes | None], now: datetime
) -> None:
    """The same for the values of a topic that is one farm's."""
    decoded = decode_feed(
        values, farm=feed.farm, message_format=feed.message_format, now_s=now.timestamp()
    )
    _store_decoded(database, {feed.farm: decoded}, now)


def _store_decoded(
    database: Database, by_farm: Mapping[str | None, Decoded], now: datetime
) -> None:
    of_no_farm = Rejects()
    with ThreadPoolExecutor(_FARMS_AT_ONCE) as threads:
        for refused in threads.map(partial(_store_farm, database, now), by_farm, by_farm.values()):
            of_no_farm.update(refused)
    if of_no_farm.total:
        with database.begin() as transaction:
            stored_rejects.add(transaction, None, Source.KAFKA, of_no_farm)


def _store_farm(database: Database, now: datetime, name: str | None, decoded: Decoded) -> Rejects:
    """Returns the refusals that are left to store, as there is no such farm."""
    with database.begin() as transaction:
        try:
            farm = farms.get(transaction, name or "")
        except NotFoundError as error:
            refuse(decoded.fixes, _EVERY_ROW, decoded.rejects, Reason.UNKNOWN_FARM, str(error))
            return decoded.rejects
        store_fixes(transaction, farm, decoded.fixes, decoded.rejects, now)
        stored_rejects.add(transaction, farm, Source.KAFKA, decoded.rejects)
    return Rejects()


def _store_placed(transaction: Transaction, farm: Farm, placed: Placed, rejects: Rejects) -> int:
    fixes, zone = placed.fixes, placed.zone
    latest = latest_rows(fixes)
    known = tags.register(
        transaction, farm, [fixes.tags[tag] for tag in fixes.tag[latest].tolist()]
    )
    tag_id = np.array([known.get(name, 0) for name in fixes.tags], np.int64)[fixes.tag]
    has_id = tag_id > 0
    if not has_id.all():
        why = f"the farm already has {MAX_PER_FARM:,} tags"
        refuse(fixes, ~has_id, rejects, Reason.TOO_MANY_TAGS, why)
        fixes, zone, tag_id = fixes.take(has_id), zone[has_id], tag_id[has_id]
        latest = latest_rows(fixes)

    sightings.append(transaction, farm, sight(tag_id, fixes.t, zone, fixes.x, fixes.y))
    last = fixes.take(latest)
    feeds.move_tags(transaction, tag_id[latest], last.t, last.x, last.y, zone[latest])
    return len(fixes)
