"""The schema's versions, for commands that must look at a database without migrating it."""

from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from herdpulse.store.database import Transaction
from herdpulse.store.schema import alembic_config


def known(transaction: Transaction) -> list[str]:
    """Every version that this release can migrate from, oldest first. The last is its own."""
    scripts = ScriptDirectory.from_config(alembic_config(transaction))
    return [script.revision for script in scripts.walk_revisions()][::-1]


def current(transaction: Transaction) -> str | None:
    """The database's version; None if it has never been migrated."""
    return MigrationContext.configure(transaction).get_current_revision()
