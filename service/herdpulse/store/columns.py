"""Move whole numpy columns in and out of PostgreSQL, with no Python object for each row."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import msgspec
import numpy as np
import psycopg
from numpy.typing import NDArray
from sqlalchemy import (
    BigInteger,
    Boolean,
    ColumnElement,
    Double,
    LargeBinary,
    Select,
    TableValuedAlias,
    Text,
    bindparam,
    cast,
    event,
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


def unnest(**columns: NDArray[Any]) -> TableValuedAlias:
    """A table of the given columns, to select from. NaN becomes NULL."""
    return _table(
        {
            name: cast(literal(_array_literal(column), Text), ARRAY(_SQL_TYPES[column.dtype.kind]))
            for name, column in columns.items()
        }
    )


def unnest_later(**types: TypeEngine[Any]) -> TableValuedAlias:
    """The same for a statement that is built once, and executed with `as_parameters`."""
    return _table(
        {
            name: cast(bindparam(f"{name}_array", type_=Text), ARRAY(item_type))
            for name, item_type in types.items()
        }
    )


def as_parameters(**columns: NDArray[Any]) -> dict[str, str]:
    """The columns of an `unnest_later`."""
    return {f"{name}_array": _array_literal(column) for name, column in columns.items()}


def fetch_columns(transaction: Transaction, query: Select[*tuple[Any, ...]]) -> list[Floats]:
    """Run a query of numbers and return its columns, rows in no set order. NULL becomes NaN."""
    packed = [
        func.string_agg(
            func.float8send(func.coalesce(cast(column, Double), float("nan"))),
            literal(b"", LargeBinary),
        )
        for column in query.subquery().columns
    ]
    with in_binary(transaction):
        columns: Sequence[bytes | None] = transaction.execute(Select(*packed)).one()
    return [np.frombuffer(column or b"", ">f8").astype(float) for column in columns]


@contextmanager
def in_binary(transaction: Transaction) -> Iterator[None]:
    """Have results sent as they are. Long runs of bytes are otherwise spelled out in hex."""

    def ask(_connection: object, cursor: psycopg.Cursor, *_: object) -> None:
        cursor.format = psycopg.pq.Format.BINARY

    event.listen(transaction, "before_cursor_execute", ask)
    try:
        yield
    finally:
        event.remove(transaction, "before_cursor_execute", ask)


def as_moment(hour: ColumnElement[Any]) -> ColumnElement[Any]:
    """In SQL, the start of an hour given as a number."""
    return func.to_timestamp(hour * HOUR_S)


def as_hour(moment: ColumnElement[Any]) -> ColumnElement[Any]:
    """In SQL, the number of the hour that starts at `moment`."""
    return func.date_part("epoch", moment).op("/")(HOUR_S)


def _table(arrays: Mapping[str, ColumnElement[Any]]) -> TableValuedAlias:
    return func.unnest(*arrays.values()).table_valued(*arrays).render_derived()


def _array_literal(column: NDArray[Any]) -> str:
    """A JSON list of numbers is an array literal but for its brackets, and far quicker to write."""
    return "{" + msgspec.json.encode(column.tolist()).decode()[1:-1] + "}"
