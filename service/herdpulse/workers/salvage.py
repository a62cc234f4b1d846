"""Store what can be stored of a batch that failed, so that one farm's data holds up no other's.

No input is known to do this: it is the net under a bug, or under a farm's damaged rows.
"""

from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

import numpy as np
import structlog

from herdpulse.errors import NotFoundError
from herdpulse.feeds.message_checks import Decoded
from herdpulse.feeds.messages import encode_frames
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.placing import refuse
from herdpulse.pipeline.rejects import Reason, Rejects
from herdpulse.store import farms, rejects
from herdpulse.store.database import Database, Transaction, may_be_of_the_data
from herdpulse.store.rejects import Source
from herdpulse.workers.ingest import store_records

_MOST_SPLITS = 32
"""Enough to single out one fix of any batch. It bounds the cost of a farm whose fixes all fail."""

log = structlog.get_logger()


def salvage(database: Database, by_farm: Mapping[str | None, Decoded], now: datetime) -> None:
    """Store each farm's fixes by themselves, and refuse as `unstorable` those that still fail.

    Raises whatever is not the data's fault, so that an outage never turns into refusals.
    """
    for name, decoded in by_farm.items():
        if name is not None and len(decoded.fixes):
            _store_by_halves(database, name, decoded.fixes, decoded.rejects, now)
        with database.begin() as transaction:
            count_against(transaction, name, decoded.rejects)


def count_against(transaction: Transaction, name: str | None, refused: Rejects) -> None:
    """Store refusals from Kafka as the named farm's, or as no farm's if there is no such farm."""
    farm = None
    with suppress(NotFoundError):
        farm = farms.get(transaction, name or "")
    rejects.add(transaction, farm, Source.KAFKA, refused)


def _store_by_halves(
    database: Database, farm: str, fixes: Fixes, refused: Rejects, now: datetime
) -> None:
    # In order of tag, so that the fixes of a bad one stay together.
    parts, splits = deque([fixes.take(np.argsort(fixes.tag, kind="stable"))]), 0
    while parts:
        part = parts.popleft()
        try:
            store_records(database, list(encode_frames(farm, part)), now)
        except Exception as error:
            if not may_be_of_the_data(error):
                raise
            if len(part) > 1 and splits < _MOST_SPLITS:
                splits += 1
                parts += _halves(part)
            else:
                why = f"storing it failed with {type(error).__name__}: see the service's log"
                refuse(part, slice(None), refused, Reason.UNSTORABLE, why)
    if count := refused.counts[Reason.UNSTORABLE]:
        log.error("fixes refused as unstorable", farm=farm, fixes=count)


def _halves(fixes: Fixes) -> tuple[Fixes, Fixes]:
    """Cut between two tags, or where there is only one, in the middle."""
    cuts = np.flatnonzero(np.diff(fixes.tag)) + 1
    cut = cuts[len(cuts) // 2] if len(cuts) else len(fixes) // 2
    return fixes.take(slice(cut)), fixes.take(slice(cut, None))
