"""Choosing rows from the two hourly tables, `hours` and `scores`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlalchemy import ColumnElement, Table, select

from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.store.database import Transaction


@dataclass(frozen=True, slots=True)
class Span:
    """Some cows over the hours `start <= hour < end`. None means no restriction."""

    start: int | None = None
    end: int | None = None
    cow_ids: Sequence[int] | None = None

    def conditions(self, table: Table) -> list[ColumnElement[bool]]:
        """The span as SQL."""
        conditions = []
        if self.start is not None:
            conditions.append(table.c.hour >= start_of(self.start))
        if self.end is not None:
            conditions.append(table.c.hour < start_of(self.end))
        if self.cow_ids is not None:
            conditions.append(table.c.cow_id.in_(self.cow_ids))
        return conditions


def first_page(
    transaction: Transaction, table: Table, span: Span, limit: int
) -> tuple[Span, int | None]:
    """Cut a span of chosen cows to `limit` hours with data. Also returns the next such hour."""
    query = select(table.c.hour).where(*span.conditions(table)).distinct().order_by(table.c.hour)
    following = transaction.scalar(query.offset(limit).limit(1))
    if following is None:
        return span, None
    return replace(span, end=hour_of(following)), hour_of(following)
