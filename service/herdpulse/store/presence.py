"""Which roles are running, as told by the names of their connections.

PostgreSQL forgets a connection with its process, so there is no heartbeat to write or to go stale.
"""

from collections.abc import Collection

import psycopg
from sqlalchemy import event, text

from herdpulse.store.database import Database, Transaction

_PREFIX = "herdpulse:"


def announce(database: Database, roles: Collection[str]) -> None:
    """Name every connection that is opened from now on after these roles."""
    name = " ".join([_PREFIX, *sorted(roles)])

    def label(connection: psycopg.Connection, _record: object) -> None:
        connection.execute("SELECT set_config('application_name', %s, false)", [name])
        connection.commit()

    event.listen(database, "connect", label)


def running(transaction: Transaction) -> set[str]:
    """The roles that are connected to this database."""
    names = transaction.scalars(
        text("SELECT application_name FROM pg_stat_activity WHERE datname = current_database()")
    )
    return {role for name in names if name.startswith(_PREFIX) for role in name.split()[1:]}
