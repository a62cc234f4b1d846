"""Refused records, counted by the hour, with the latest few of each reason as samples."""

from dataclasses import asdict, dataclass
from datetime import datetime
from enum import StrEnum
from functools import cache

from sqlalchemy import Insert, cast, delete, func, select
from sqlalchemy.dialects.postgresql import JSONPATH, insert

from herdpulse import metrics
from herdpulse.pipeline.rejects import SAMPLES_PER_REASON, Reason, Rejects, Sample
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import rejects


class Source(StrEnum):
    """How the records came. `late` ones were refused only when their hour was counted."""

    KAFKA = "kafka"
    HTTP = "http"
    FILE = "file"
    LATE = "late"


@dataclass(frozen=True, slots=True)
class Tally:
    """The records refused for one reason during one hour."""

    id: int
    hour: datetime
    source: Source
    reason: Reason
    count: int
    samples: list[Sample]
    last_at: datetime


def add(transaction: Transaction, farm: Farm | None, source: Source, refused: Rejects) -> None:
    """Count refused records against a farm, or against none if they named none that exists."""
    if not refused.total:
        return
    transaction.execute(
        _add_to_tally(),
        [
            {
                "farm_id": farm.id if farm else None,
                "source": source,
                "reason": reason,
                "records": count,
                "samples": [asdict(sample) for sample in refused.samples[reason]],
            }
            for reason, count in sorted(refused.counts.items())
        ],
    )
    metrics.count_rejects(refused)


def listed(
    transaction: Transaction,
    farm: Farm | None,
    *,
    after: int | None = None,
    limit: int | None = None,
) -> list[Tally]:
    """A farm's tallies, or those of no farm, newest first. `after` is the last id already seen."""
    query = select(rejects).where(rejects.c.farm_id == (farm.id if farm else None))
    if after is not None:
        query = query.where(rejects.c.id < after)
    return [
        Tally(
            id=row.id,
            hour=row.hour,
            source=Source(row.source),
            reason=Reason(row.reason),
            count=row.records,
            samples=[Sample(**sample) for sample in row.samples],
            last_at=row.last_at,
        )
        for row in transaction.execute(query.order_by(rejects.c.id.desc()).limit(limit))
    ]


def expire(transaction: Transaction, before: datetime) -> int:
    """Drop the tallies last added to before a moment. Returns how many went."""
    return transaction.execute(delete(rejects).where(rejects.c.last_at < before)).rowcount


@cache
def _add_to_tally() -> Insert:
    tally = insert(rejects).values(hour=func.date_trunc("hour", func.now()))
    newest_samples = func.jsonb_path_query_array(
        tally.excluded.samples.concat(rejects.c.samples),
        cast(f"$[0 to {SAMPLES_PER_REASON - 1}]", JSONPATH),
    )
    return tally.on_conflict_do_update(
        index_elements=("farm_id", "hour", "source", "reason"),
        set_={
            "records": rejects.c.records + tally.excluded.records,
            "samples": newest_samples,
            "last_at": func.now(),
        },
    )
