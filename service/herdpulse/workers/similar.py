"""Finding the farm's recorded cases that resemble a cow's last hours."""

from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.pipeline.cases import Window, cases_for, last_case_day
from herdpulse.pipeline.resemblance import (
    NEIGHBOURS,
    TOO_FEW_HOURS,
    Likeness,
    Resemblance,
    resemble,
)
from herdpulse.store import cases, cows, hours
from herdpulse.store.database import Database, snapshot
from herdpulse.store.farms import Farm


@dataclass(frozen=True, slots=True)
class Similar:
    """Her window, if she has any hour, its activity levels, and the cases that it resembles."""

    window: Window | None
    activity: Floats
    resemblance: Resemblance


def find_similar(
    database: Database,
    farm: Farm,
    cow: str,
    *,
    within: range | None = None,
    likeness: Likeness = Likeness.DTW,
    neighbours: int = NEIGHBOURS,
) -> Similar:
    """Compare the window that ends with her last usable hour, or her last `within` some hours.

    Blocks, for a time that `MAX_CASES` bounds. Raises `NotFoundError` if there is no such cow.
    """
    timezone = farm.settings.timezone
    with snapshot(database) as transaction:
        cow_id = cows.get(transaction, farm, cow).id
        farm_end = (hours.last_hour(transaction, farm) or 0) + 1
        searched = range(farm_end) if within is None else within
        last_hour = cases.last_usable_hour(transaction, cow_id, searched)
        if last_hour is None:
            return Similar(None, np.empty(0), Resemblance(TOO_FEW_HOURS))
        window = Window(cow, last_hour + 1)
        records = cases.newest_records(transaction, farm, last_case_day(window, farm_end, timezone))
        candidates = cases_for(window, records, timezone)
        levels = cases.activity(transaction, farm, [window, *(case.window for case in candidates)])
    hers, theirs = levels[0], levels[1:]
    return Similar(window, hers, resemble(hers, candidates, theirs, likeness, neighbours))
