"""Copy a whole database to a file, and back. Both may run beside the service."""

import io
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from zipfile import ZipFile

import psycopg
from alembic import command
from psycopg.sql import SQL, Identifier
from sqlalchemy import MetaData, exists, func, inspect, select, text

from herdpulse.errors import ConflictError, InputError, UnavailableError
from herdpulse.store import backup_file, presence, versions
from herdpulse.store.backup_file import MANIFEST, Manifest
from herdpulse.store.database import Database, Transaction, snapshot
from herdpulse.store.schema import alembic_config, migrate
from herdpulse.store.tables import farms, keys, metadata

_VERSION_TABLE = "alembic_version"
_CHUNK_BYTES = 1 << 20
_LOCK_ATTEMPTS = 60

# Pollers' cursors, receivers and phones' buttons hold ids that were given out after the backup.
# These sequences skip so many ids for each second of its age, so that none is given out twice.
_SKIPPED_PER_S = {"alerts_id_seq": 10, "changes_id_seq": 1000}


def back_up(database: Database, path: Path, now: datetime) -> Manifest:
    """Write every row as of one moment, whatever the schema's version. Holds up no writer."""
    with backup_file.writing(path) as archive, snapshot(database) as transaction:
        # A lock takes no snapshot, so this waits out a restore and then sees what it wrote.
        _lock(transaction, [_VERSION_TABLE], "ACCESS SHARE")
        version, tables = versions.current(transaction), _tables(transaction)
        _lock(transaction, tables, "ACCESS SHARE")
        manifest = Manifest(
            taken_at=now,
            schema_version=version or "base",
            rows={table: _copy_out(transaction, table, archive) for table in tables},
            sequences=_sequences(transaction),
        )
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=2))
    return manifest


def restore(database: Database, path: Path, now: datetime, *, replace: bool = False) -> Manifest:
    """Load a backup and migrate it, in one transaction. The service waits meanwhile.

    Raises `ConflictError` if the database holds farms or keys, unless told to `replace` them;
    and while Kafka is being read into it, which would skip what came since the backup.
    """
    with backup_file.reading(path) as (archive, manifest):
        with database.begin() as transaction:
            if manifest.schema_version not in versions.known(transaction):
                raise ConflictError(f"{path} is from a later release: upgrade herdpulse")
            if not replace and versions.current(transaction):
                _check_unused(transaction)
        migrate(database)
        with database.begin() as transaction:
            _shut_others_out(transaction)
            if "ingest" in presence.running(transaction):
                raise ConflictError(
                    "ingest is running: stop it, restore, and start it again, so that it reads "
                    "Kafka from where the backup ends"
                )
            if not replace:
                _check_unused(transaction)
            given_out = _sequences(transaction)
            for table in _rebuild(transaction, manifest.schema_version):
                _copy_in(transaction, table, archive, manifest)
            _resume_sequences(transaction, manifest, given_out, now)
            command.upgrade(alembic_config(transaction), "head")
            transaction.execute(text(f"ANALYZE {_quoted(transaction, metadata.tables)}"))
    return manifest


def _check_unused(transaction: Transaction) -> None:
    if any(transaction.scalar(select(exists().select_from(table))) for table in (farms, keys)):
        raise ConflictError("the database already holds data: give --replace to discard it")


def _shut_others_out(transaction: Transaction) -> None:
    """Workers lock tables in their own order, so back off before a deadlock is declared."""
    for _ in range(_LOCK_ATTEMPTS):
        with suppress(UnavailableError), transaction.begin_nested():
            transaction.execute(text("SET LOCAL lock_timeout = '500ms'"))
            _lock(transaction, [_VERSION_TABLE, *metadata.tables], "ACCESS EXCLUSIVE")
            transaction.execute(text("SET LOCAL lock_timeout = 0"))
            return
    raise UnavailableError("the database stays busy: stop the service, and restore again")


def _rebuild(transaction: Transaction, version: str) -> list[str]:
    """Replace our tables by the empty ones of a version. Returns them, owners first."""
    metadata.drop_all(transaction)
    transaction.execute(text(f"DELETE FROM {_VERSION_TABLE}"))
    not_ours = inspect(transaction).get_table_names()
    command.upgrade(alembic_config(transaction), version)
    return [table for table in _tables(transaction) if table not in not_ours]


def _copy_out(transaction: Transaction, table: str, archive: ZipFile) -> int:
    statement = SQL("COPY {} TO STDOUT (FORMAT binary)").format(Identifier(table))
    with (
        _cursor(transaction) as cursor,
        io.BufferedWriter(archive.open(table, "w", force_zip64=True), _CHUNK_BYTES) as member,
    ):
        with cursor.copy(statement) as rows:
            member.writelines(rows)
        return cursor.rowcount


def _copy_in(transaction: Transaction, table: str, archive: ZipFile, manifest: Manifest) -> None:
    if table not in manifest.rows:
        raise InputError(f"the backup lacks the table {table}")
    statement = SQL("COPY {} FROM STDIN (FORMAT binary)").format(Identifier(table))
    with _cursor(transaction) as cursor, archive.open(table) as member:
        with cursor.copy(statement) as rows:
            shutil.copyfileobj(member, rows, _CHUNK_BYTES)
        if cursor.rowcount != manifest.rows[table]:
            raise InputError(f"the backup lacks rows of the table {table}")


def _sequences(transaction: Transaction) -> dict[str, int]:
    query = "SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = current_schema()"
    return {name: last or 0 for name, last in transaction.execute(text(query))}


def _resume_sequences(
    transaction: Transaction, manifest: Manifest, given_out: dict[str, int], now: datetime
) -> None:
    age_s = max(int((now - manifest.taken_at).total_seconds()), 0)
    for name in _sequences(transaction):
        skipped = _SKIPPED_PER_S.get(name, 0) * age_s
        if last := max(manifest.sequences.get(name, 0) + skipped, given_out.get(name, 0)):
            transaction.execute(select(func.setval(_quoted(transaction, [name]), last)))


def _tables(transaction: Transaction) -> list[str]:
    found = MetaData()
    found.reflect(transaction)
    return [table.name for table in found.sorted_tables if table.name != _VERSION_TABLE]


def _lock(transaction: Transaction, tables: Iterable[str], mode: str) -> None:
    transaction.execute(text(f"LOCK {_quoted(transaction, tables)} IN {mode} MODE"))


def _quoted(transaction: Transaction, names: Iterable[str]) -> str:
    return ", ".join(map(transaction.dialect.identifier_preparer.quote, names))


@contextmanager
def _cursor(transaction: Transaction) -> Iterator[psycopg.Cursor]:
    """The driver's own, for COPY, whose errors SQLAlchemy does not see."""
    connection = transaction.connection.driver_connection
    assert isinstance(connection, psycopg.Connection)
    try:
        with connection.cursor() as cursor:
            yield cursor
    except psycopg.Error as error:
        cause = str(error).partition("\n")[0]
        raise UnavailableError(f"the copy failed, and nothing was changed: {cause}") from error
