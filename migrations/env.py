"""Alembic's entry point. `herdpulse.store.schema` supplies the connection and the transaction."""

from alembic import context

from herdpulse.store.tables import metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=metadata)
context.run_migrations()
