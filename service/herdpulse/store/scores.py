"""The detectors' scores, which can always be computed again from the hours."""

import numpy as np
from sqlalchemy import ColumnElement, delete, insert, select

from herdpulse.pipeline.scores import MEASURES, Scores
from herdpulse.store import names
from herdpulse.store.columns import ROWS_PER_STATEMENT, as_hour, as_moment, fetch_columns, unnest
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.series import Span
from herdpulse.store.tables import cows, scores

_VALUES = ("filled_hours", *MEASURES)


def add(transaction: Transaction, farm: Farm, fresh: Scores) -> None:
    """Store scores of cow-hours that have none."""
    columns = {name: getattr(fresh, name) for name in ("hour", *_VALUES)}
    columns["cow_id"] = names.cow_ids(transaction, farm.id, fresh.cows, fresh.cow)
    for first in range(0, len(fresh), ROWS_PER_STATEMENT):
        rows = slice(first, first + ROWS_PER_STATEMENT)
        row = unnest(**{name: column[rows] for name, column in columns.items()})
        transaction.execute(
            insert(scores).from_select(
                ("cow_id", "hour", *_VALUES),
                select(row.c.cow_id, as_moment(row.c.hour), *row.c[_VALUES]),
            )
        )


def remove(transaction: Transaction, farm: Farm, span: Span) -> None:
    """Delete the scores within a span."""
    transaction.execute(delete(scores).where(_of_farm(farm), *span.conditions(scores)))


def read(transaction: Transaction, farm: Farm, span: Span) -> Scores:
    """The scores within a span, sorted by cow and time."""
    query = select(scores.c.cow_id, as_hour(scores.c.hour), *scores.c[_VALUES]).where(
        _of_farm(farm), *span.conditions(scores)
    )
    cow_id, hour, filled_hours, *measures = fetch_columns(transaction, query)
    herd, cow = names.cow_column(transaction, farm.id, cow_id)
    order = np.lexsort((hour, cow))
    return Scores(
        cows=herd,
        cow=cow[order],
        hour=hour[order].astype(np.int64),
        filled_hours=filled_hours[order].astype(np.int64),
        **{name: column[order] for name, column in zip(MEASURES, measures, strict=True)},
    )


def _of_farm(farm: Farm) -> ColumnElement[bool]:
    return scores.c.cow_id.in_(select(cows.c.id).where(cows.c.farm_id == farm.id))
