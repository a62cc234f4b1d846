"""Rows for whatever tables a database has, so that new schema versions need no new test data."""

import uuid
from datetime import UTC, date, datetime, time

from alembic.script import ScriptDirectory
from sqlalchemy import ARRAY, JSON, MetaData, insert, select

from herdpulse.store.schema import alembic_config

VERSIONS = [
    script.revision for script in ScriptDirectory.from_config(alembic_config(None)).walk_revisions()
][::-1]

_VALUE_OF = {
    bool: lambda n: n % 2 == 0,
    int: lambda n: n,
    float: lambda n: n / 3,
    str: lambda n: f"Blüm\t'{n}'\n",
    bytes: lambda n: bytes([0, n, 255]),
    datetime: lambda n: datetime(2024, 3, n, 6, 0, 0, 123456, UTC),
    date: lambda n: date(2024, 3, n),
    time: time,
    uuid.UUID: lambda n: uuid.UUID(int=n),
}


def populate(database):
    """Give every table two full rows, and one with only what is required."""
    with database.begin() as transaction:
        added = {}
        for table in _tables(transaction):
            added[table] = [
                transaction.execute(
                    insert(table).values(_row(table, n, added, full=n < 3)).returning(table)
                ).one()
                for n in (1, 2, 3)
            ]


def contents(database, like=None):
    """{table: its rows as dicts}; with `like`, only the tables and columns that that has."""
    with database.begin() as transaction:
        found = {}
        for table in _tables(transaction):
            if like is None or table.name in like:
                columns = [table.c[name] for name in like[table.name][0]] if like else table.c
                rows = transaction.execute(select(*columns)).mappings()
                found[table.name] = sorted(map(dict, rows), key=repr)
        return found


def _tables(transaction):
    found = MetaData()
    found.reflect(transaction)
    return [table for table in found.sorted_tables if table.name != "alembic_version"]


def _row(table, n, added, *, full):
    return {
        column.name: _value(column, n, added)
        for column in table.c
        if not (column.identity or column.computed) and (full or not column.nullable)
    }


def _value(column, n, added):
    for reference in column.foreign_keys:
        return getattr(added[reference.column.table][n - 1], reference.column.name)
    if isinstance(column.type, ARRAY):
        return [_VALUE_OF[column.type.item_type.python_type](n)]
    if isinstance(column.type, JSON):
        return {"n": n}
    return _VALUE_OF[column.type.python_type](n)
