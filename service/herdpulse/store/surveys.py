"""What is known of a farm's recent positions, although raw fixes are not kept."""

from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import func, select

from herdpulse.pipeline.placing import refused_position
from herdpulse.pipeline.rejects import Reason, Sample
from herdpulse.pipeline.setup import Survey
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import hours, positions, rejects, sightings, tags

_LONGEST_FAST_H = 3
"""In this many hours, some cow of a herd comes to the feed table."""


def recent(transaction: Transaction, farm: Farm, now: datetime) -> Survey:
    """The fixes received in this hour and the one before, and the last day's feeding.

    Those inside the barn are counted as seconds seen, so a tag's several in a second count once.
    """
    since = now.replace(minute=0, second=0, microsecond=0) - timedelta(hours=1)
    tallies = transaction.execute(
        select(rejects.c.records, rejects.c.samples).where(
            rejects.c.farm_id == farm.id,
            rejects.c.reason == Reason.OUTSIDE_BARN,
            rejects.c.hour >= since,
        )
    ).all()
    outside = sum(tally.records for tally in tallies)
    seen = select(func.sum(func.bit_count(sightings.c.bits))).where(
        sightings.c.farm_id == farm.id, sightings.c.written_at >= since
    )
    inside = int(transaction.scalar(seen) or 0)
    if outside > inside:
        samples = (Sample(**sample) for tally in tallies for sample in tally.samples)
        points = [point for sample in samples if (point := refused_position(sample))]
    else:
        latest = select(positions.c.x, positions.c.y).join(tags).where(tags.c.farm_id == farm.id)
        points = [(row.x, row.y) for row in transaction.execute(latest)]
    x, y = np.array(points).reshape(-1, 2).T
    return Survey(inside, outside, _may_have_fed(transaction, farm), x, y)


def _may_have_fed(transaction: Transaction, farm: Farm) -> bool:
    """Whether the last day of hours has any time at the feed table, or is too short to tell."""
    last = select(func.max(hours.c.hour)).where(hours.c.farm_id == farm.id).correlate(None)
    counted, eat_s = transaction.execute(
        select(func.count(hours.c.hour.distinct()), func.sum(hours.c.eat_s)).where(
            hours.c.farm_id == farm.id,
            hours.c.tag_id.is_not(None),
            hours.c.hour > last.scalar_subquery() - timedelta(days=1),
        )
    ).one()
    return bool(counted < _LONGEST_FAST_H or eat_s)
