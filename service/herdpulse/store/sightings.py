"""The seconds seen, kept until late data is no longer expected.

Ingest appends a row for each farm, hour and batch, holding only the seconds the batch covers. So
writers never contend for a row, and a write's size follows the batch and not the hour. The rows
are united now and then, and once more when their hour closes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Row, delete, func, insert, select

from herdpulse.pipeline.sightings import Sightings, unite
from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.store.columns import in_binary
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import farms, hours, sightings

_TAG = np.dtype("<i4")
_COORDINATE = np.dtype("<f4")
_WORTH_UNITING = 10


@dataclass(frozen=True, slots=True)
class Merged:
    """All that is known of an hour.

    Attributes:
        sealed_tags: Those whose stored hour came from sightings that have since expired. What has
            come since is only a part of that hour, and must not overwrite it.
        too_late_s: How many seconds of sealed tags this merge took in.
    """

    union: Sightings
    sealed_tags: list[int]
    too_late_s: int


def append(transaction: Transaction, farm: Farm, parts: Iterable[Sightings]) -> None:
    """Add sightings, to be counted when their hours close."""
    if rows := [_columns(farm, part) for part in parts]:
        transaction.execute(insert(sightings), rows)


def uncounted_hours(transaction: Transaction, farm: Farm, before: int) -> list[int]:
    """The hours, oldest first, with sightings that their time budgets do not yet include."""
    query = (
        select(sightings.c.hour)
        .where(sightings.c.farm_id == farm.id, ~sightings.c.counted)
        .where(sightings.c.hour < start_of(before))
        .distinct()
    )
    return sorted(map(hour_of, transaction.scalars(query)))


def merge(transaction: Transaction, farm: Farm, hour: int) -> Merged:
    """Replace an hour's rows by their union, marked as counted. Needs the farm's claim."""
    rows = _take(transaction, farm, hour, sightings.c.counted.in_([False, True]))
    union = unite([_sightings(hour, row) for row in rows])

    sealed: list[int] | None = next((row.sealed_tags for row in rows if row.counted), None)
    if sealed is None:
        stored = select(hours.c.tag_id).where(
            hours.c.farm_id == farm.id, hours.c.hour == start_of(hour), hours.c.tag_id.is_not(None)
        )
        sealed = list(transaction.scalars(stored))
    transaction.execute(
        insert(sightings), _columns(farm, union) | {"counted": True, "sealed_tags": sealed}
    )
    fresh = [_sightings(hour, row) for row in rows if not row.counted] if sealed else []
    late_s = sum(int(part.seconds_seen()[np.isin(part.tag, sealed)].sum()) for part in fresh)
    return Merged(union, sealed, late_s)


def scattered(transaction: Transaction) -> list[tuple[str, int]]:
    """The farms and hours that have enough uncounted rows to be worth a `compact`."""
    query = (
        select(farms.c.name, sightings.c.hour)
        .join(farms)
        .where(~sightings.c.counted)
        .group_by(farms.c.name, sightings.c.hour)
        .having(func.count() >= _WORTH_UNITING)
    )
    return [(name, hour_of(start)) for name, start in transaction.execute(query)]


def compact(transaction: Transaction, farm: Farm, hour: int) -> None:
    """Replace an hour's uncounted rows by their union, so that closing it has little left to do.

    Needs the farm's claim, as a `merge` at the same moment would miss the union.
    """
    if rows := _take(transaction, farm, hour, ~sightings.c.counted):
        append(transaction, farm, [unite([_sightings(hour, row) for row in rows])])


def expire(transaction: Transaction, written_before: datetime) -> int:
    """Drop counted sightings last written before a moment. Returns how many farm-hours went."""
    old = select(sightings.c.id).where(sightings.c.counted, sightings.c.written_at < written_before)
    unlocked = sightings.c.id.in_(old.with_for_update(skip_locked=True))
    return transaction.execute(delete(sightings).where(unlocked)).rowcount


def _take(
    transaction: Transaction, farm: Farm, hour: int, which: ColumnElement[bool]
) -> Sequence[Row[*tuple[Any, ...]]]:
    of_hour = (sightings.c.farm_id == farm.id) & (sightings.c.hour == start_of(hour))
    with in_binary(transaction):
        return transaction.execute(
            delete(sightings).where(of_hour, which).returning(sightings)
        ).all()


def _columns(farm: Farm, part: Sightings) -> dict[str, object]:
    return {
        "farm_id": farm.id,
        "hour": start_of(part.hour),
        "first_byte": part.first_byte,
        "tags": part.tag.astype(_TAG).tobytes(),
        "bits": part.bits.tobytes(),
        "box": part.box.astype(_COORDINATE).tobytes(),
    }


def _sightings(hour: int, row: Row[*tuple[Any, ...]]) -> Sightings:
    tag = np.frombuffer(row.tags, _TAG).astype(np.int64)
    bits = np.frombuffer(row.bits, np.uint8).reshape(len(tag), 3, -1)
    box = np.frombuffer(row.box, _COORDINATE).reshape(4, -1).astype(np.float64)
    return Sightings(hour, tag, row.first_byte, bits, box)
