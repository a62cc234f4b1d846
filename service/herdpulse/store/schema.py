"""Bring a database's schema up to date."""

from pathlib import Path

import psycopg
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import func, select
from sqlalchemy.exc import ProgrammingError

from herdpulse.errors import ConflictError
from herdpulse.store.database import Database, Transaction

_OLDEST_POSTGRESQL = 15
_MIGRATION_LOCK = int.from_bytes(b"herdpuls")


def migrate(database: Database, revision: str = "head") -> None:
    """Apply the missing migrations, all or none. Any number of processes may call this at once.

    Raises `ConflictError` if this release cannot use the database.
    """
    try:
        with database.begin() as transaction:
            transaction.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            config = alembic_config(transaction)
            _check_usable(transaction, ScriptDirectory.from_config(config))
            command.upgrade(config, revision)
    except ProgrammingError as error:
        if isinstance(
            error.orig, psycopg.errors.InsufficientPrivilege | psycopg.errors.DuplicateTable
        ):
            raise ConflictError(
                f"cannot create herdpulse's tables ({error.orig.diag.message_primary}): "
                "give it a database of its own, owned by its user"
            ) from error
        raise


def alembic_config(transaction: Transaction) -> Config:
    """Alembic's configuration for running in `transaction`."""
    package = Path(__file__).parents[1]
    installed, in_checkout = package / "migrations", package.parents[1] / "migrations"
    folder = installed if installed.is_dir() else in_checkout
    config = Config(attributes={"connection": transaction})
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def _check_usable(transaction: Transaction, scripts: ScriptDirectory) -> None:
    major = int((transaction.dialect.server_version_info or (0,))[0])
    if major < _OLDEST_POSTGRESQL:
        raise ConflictError(f"PostgreSQL {major} is too old: {_OLDEST_POSTGRESQL} is the least")
    current = MigrationContext.configure(transaction).get_current_revision()
    if current and current not in {script.revision for script in scripts.walk_revisions()}:
        raise ConflictError(
            f"the database has schema {current}, from a later release: upgrade herdpulse"
        )
