"""Move whole numpy columns in and out of PostgreSQL, with no Python object for each row."""

from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    BigInteger,
    Boolean,
    ColumnElement,
    Double,
    Select,
    TableValuedAlias,
    Text,
    cast,
    func,
    literal,
)
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.types import TypeEngine

from herdpulse.arrays import Floats
from herdpulse.pipeline.times import HOUR_S
from herdpulse.store.database import Transaction

ROWS_PER_STATEMENT = 100_000

_SQL_TYPES: dict[str, TypeEngine[Any]] = {
    "b": Boolean(),
    "f": Double(),
    "i": BigInteger(),
    "u": BigInteger(),
}
_ARRAY_HEADER_BYTES = 20
_ARRAY_ELEMENT = np.dtype([("length", ">i4"), ("value", ">f8")])


def unnest(**columns: NDArray[Any]) -> TableValuedAlias:
    """A table of the given columns, to select from. NaN becomes NULL."""
    arrays = [
        cast(literal(_array_literal(column), Text), ARRAY(_SQL_TYPES[column.dtype.kind]))
        for column in columns.values()
    ]
    return func.unnest(*arrays).table_valued(*columns).render_derived()


def fetch_columns(transaction: Transaction, query: Select[*tuple[Any, ...]]) -> list[Floats]:
    """Run a query of numbers and return its columns, rows in no set order. NULL becomes NaN."""
    nan = cast(literal("NaN", Text), Double)
    packed = [
        func.array_send(func.array_agg(func.coalesce(cast(column, Double), nan)))
        for column in query.subquery().columns
    ]
    return [
        np.frombuffer((array or b"")[_ARRAY_HEADER_BYTES:], _ARRAY_ELEMENT)["value"].astype(float)
        for array in transaction.execute(Select(*packed)).one()
    ]


def as_moment(hour: ColumnElement[Any]) -> ColumnElement[Any]:
    """In SQL, the start of an hour given as a number."""
    return func.to_timestamp(hour * HOUR_S)


def as_hour(moment: ColumnElement[Any]) -> ColumnElement[Any]:
    """In SQL, the number of the hour that starts at `moment`."""
    return func.date_part("epoch", moment).op("/")(HOUR_S)


def _array_literal(column: NDArray[Any]) -> str:
    """A JSON list of numbers is an array literal but for its brackets, and far quicker to write."""
    return "{" + msgspec.json.encode(column.tolist()).decode()[1:-1] + "}"
