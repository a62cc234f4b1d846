"""The database, for commands that use it once and exit."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, TypeAlias

import typer

from herdpulse.settings import load_settings
from herdpulse.store import farms
from herdpulse.store.database import Database, Transaction, open_database
from herdpulse.store.farms import Farm
from herdpulse.store.schema import migrate

FarmOption: TypeAlias = Annotated[str, typer.Option("--farm", metavar="ID", help="The farm.")]


@contextmanager
def connected() -> Iterator[Database]:
    """The configured database, with its schema up to date."""
    with open_database(load_settings()) as database:
        migrate(database)
        yield database


@contextmanager
def transacting() -> Iterator[Transaction]:
    """One transaction on the configured database."""
    with connected() as database, database.begin() as transaction:
        yield transaction


@contextmanager
def connected_to(name: str) -> Iterator[tuple[Database, Farm]]:
    """The configured database and one of its farms. Raises `NotFoundError`."""
    with connected() as database:
        with database.begin() as transaction:
            farm = farms.get(transaction, name)
        yield database, farm
