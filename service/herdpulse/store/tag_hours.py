"""Hours that a vendor has counted for each tag. They go to whichever cow wore it."""

import numpy as np

from herdpulse.errors import TooLargeError
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.sightings import Budgets
from herdpulse.store import hours, names, progress, tags
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm


def put(transaction: Transaction, farm: Farm, counted: Hours) -> None:
    """Store hours whose `cows` are names of tags. Each replaces what its tag had for that hour."""
    progress.claim(transaction, farm.id, wait=True)
    known = tags.register(transaction, farm, counted.cows)
    if not known.keys() >= set(counted.cows):
        raise TooLargeError(f"a farm may have at most {names.MAX_PER_FARM:,} tags")
    tag_id = np.array([known[name] for name in counted.cows], np.int64)
    order = np.argsort(counted.hour, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(counted.hour[order])) + 1):
        if len(part := counted.take(rows)):
            no_span = np.full(len(part), np.nan)
            budgets = Budgets(tag_id[part.cow], part.rest_s, part.alley_s, part.eat_s, no_span)
            hours.put_counted(transaction, farm, int(part.hour[0]), budgets, sealed=())
