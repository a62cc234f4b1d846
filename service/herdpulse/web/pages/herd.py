"""Herd: every cow's status, time budget and signal."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from fastapi import Response

from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.status import Status, learning_until
from herdpulse.pipeline.times import HOUR_S
from herdpulse.pipeline.wall_clock import DAY_HOURS
from herdpulse.store import cows, hours
from herdpulse.store.cows import Cow
from herdpulse.store.database import snapshot
from herdpulse.store.series import Span
from herdpulse.web.access import page_router
from herdpulse.web.listing import cows_called, in_counting_order, leaf_of
from herdpulse.web.visit import TheVisit
from herdpulse.web.words import STATUSES

router = page_router()

_COWS_A_PAGE = 100

_Column: TypeAlias = Literal["cow", "status", "rest", "alley", "eat", "signal"]


@dataclass(frozen=True, slots=True)
class Row:
    """A cow and her last day. Her seconds are NaN if she was not seen in it."""

    cow: Cow
    status: Status
    rest_s: float
    alley_s: float
    eat_s: float

    @property
    def coverage(self) -> float:
        """The share of the day in which her tag was heard."""
        seen_s = self.rest_s + self.alley_s + self.eat_s
        return 0 if math.isnan(seen_s) else min(seen_s / (DAY_HOURS * HOUR_S), 1)


_SORT_KEYS: dict[_Column, Callable[[Row], Any]] = {
    "cow": lambda row: in_counting_order(row.cow.name),
    "status": lambda row: list(STATUSES).index(row.status),
    "rest": lambda row: row.rest_s,
    "alley": lambda row: row.alley_s,
    "eat": lambda row: row.eat_s,
    "signal": lambda row: row.coverage,
}


@router.get("/herd")
def show_herd(
    visit: TheVisit, sort: _Column = "status", down: bool = False, find: str = "", page: int = 1
) -> Response:
    """The herd over its last 24 closed hours, in the order of a column."""
    farm, find = visit.farm, find.strip()
    with snapshot(visit.database) as transaction:
        herd = cows.listed(transaction, farm)
        present = cows.present(transaction, farm, visit.now)
        end = (hours.last_hour(transaction, farm) or -1) + 1
        day = hours.read(transaction, farm, Span(end - DAY_HOURS, end))
    budgets_s = _budgets_s(day)
    rows = [
        Row(cow, cow.status(present), *budgets_s.get(cow.name, [math.nan] * 3))
        for cow in (cows_called(herd, find) if find else herd)
    ]
    return visit.page(
        "herd.html",
        leaf=leaf_of(_sorted(rows, sort, down), page, _COWS_A_PAGE),
        herd_size=sum(not cow.gone for cow in herd),
        end=end,
        present=present,
        learning_until=learning_until,
        sort=sort,
        down=down,
        find=find,
    )


def _budgets_s(day: Hours) -> dict[str, list[float]]:
    totals = [np.bincount(day.cow, zone_s) for zone_s in (day.rest_s, day.alley_s, day.eat_s)]
    return dict(zip(day.cows, np.transpose(totals).tolist(), strict=True))


def _sorted(rows: Sequence[Row], column: _Column, down: bool) -> list[Row]:
    """Ties go by number. A cow with no figure comes last either way."""
    by_number, key = sorted(rows, key=_SORT_KEYS["cow"]), _SORT_KEYS[column]
    is_time = column in {"rest", "alley", "eat"}
    unknown = [row for row in by_number if is_time and math.isnan(row.rest_s)]
    known = [row for row in by_number if not (is_time and math.isnan(row.rest_s))]
    return sorted(known, key=key, reverse=down) + unknown
