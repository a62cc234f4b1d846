"""Connect to the configured PostgreSQL, or to the embedded one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeAlias

import psycopg
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url, select
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import ArgumentError, SQLAlchemyError, StatementError

from herdpulse.errors import InputError, UnavailableError
from herdpulse.settings import Settings
from herdpulse.store.embedded import embedded_postgres
from herdpulse.store.hangs import WatchfulConnection

Database: TypeAlias = Engine
"""Use `with database.begin() as transaction:`. Raises `UnavailableError` while it is away."""

Transaction: TypeAlias = Connection

# Unless the URL says otherwise, notice a dead server or network within half a minute.
_LIBPQ_DEFAULTS = {
    "application_name": "herdpulse",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
}

# The server must notice a dead host of ours as soon, or that would keep its farms locked for hours.
# Compiling a query, or starting processes to share it, costs more than it saves on any of ours.
_SESSION = """
    SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
    SET tcp_user_timeout = 30000; SET TIME ZONE 'UTC'; SET jit = off;
    SET max_parallel_workers_per_gather = 0
"""


@contextmanager
def open_database(settings: Settings) -> Iterator[Database]:
    """The database that the settings name, not yet migrated. Starts the embedded one if need be."""
    with ExitStack() as stack:
        if settings.database_url is None:
            url = stack.enter_context(embedded_postgres(settings.data_dir))
        else:
            url = settings.database_url.get_secret_value()
        yield stack.enter_context(connect(url))


@contextmanager
def connect(url: str) -> Iterator[Database]:
    """A pool of connections to `url`, which are opened as they are needed."""
    engine = create_engine(
        _with_driver(url), pool_size=10, max_overflow=10, pool_pre_ping=True, hide_parameters=True
    )
    event.listen(engine, "do_connect", _open_connection)
    event.listen(engine, "connect", _configure_session)
    event.listen(engine, "handle_error", _explain_outage)
    try:
        yield engine
    finally:
        engine.dispose()


@contextmanager
def snapshot(database: Database) -> Iterator[Transaction]:
    """A read-only transaction whose queries all see the same moment."""
    with database.connect() as connection:
        connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        with connection.begin():
            yield connection


def ping(database: Database) -> None:
    """Raise `UnavailableError` unless the database answers."""
    with database.begin() as transaction:
        transaction.execute(select(1))


def may_be_of_the_data(error: Exception) -> bool:
    """Whether other data might have been stored. An outage or a missing right stops all alike."""
    cause = error.orig if isinstance(error, StatementError) else error
    if isinstance(cause, psycopg.Error | SQLAlchemyError):
        return isinstance(cause, psycopg.DataError | psycopg.IntegrityError)
    return not isinstance(cause, UnavailableError | MemoryError | OSError)


def _with_driver(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in {"postgresql", "postgres"}:
        raise InputError("HERDPULSE_DATABASE_URL must look like postgresql://user:password@host/db")
    return url.set(drivername="postgresql+psycopg", query={**_LIBPQ_DEFAULTS, **url.query})


def _open_connection(
    _dialect: object, _record: object, arguments: list[str], options: dict[str, Any]
) -> WatchfulConnection:
    return WatchfulConnection.open(*arguments, **options)


def _configure_session(connection: psycopg.Connection, _record: object) -> None:
    connection.execute(_SESSION)
    connection.commit()


def _explain_outage(context: ExceptionContext) -> None:
    error = context.original_exception
    if isinstance(error, psycopg.OperationalError) and not context.is_pre_ping:
        cause = str(error).partition("\n")[0]
        raise UnavailableError(f"the database is unavailable: {cause}") from error
    if isinstance(error, psycopg.errors.ReadOnlySqlTransaction):
        context.is_disconnect = True  # After a failover, a new connection finds the new primary.
        raise UnavailableError("the database is read-only") from error
    if isinstance(error, psycopg.errors.UndefinedTable):
        cause = error.diag.message_primary or ""
        raise UnavailableError(f"the database is not yet migrated: {cause}") from error
