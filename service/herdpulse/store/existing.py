"""The configured database as it is, for commands that must neither create nor migrate it."""

from contextlib import AbstractContextManager

from herdpulse.errors import NotFoundError
from herdpulse.settings import Settings
from herdpulse.store.database import Database, open_database
from herdpulse.store.embedded import holds_database


def open_existing(settings: Settings) -> AbstractContextManager[Database]:
    """Like `open_database`, but raises `NotFoundError` where that would make an embedded one."""
    if settings.database_url is None and not holds_database(settings.data_dir):
        raise NotFoundError(
            f"there is no database in {settings.data_dir}: set HERDPULSE_DATA_DIR or "
            "HERDPULSE_DATABASE_URL as for the service, or make one with `herdpulse migrate`"
        )
    return open_database(settings)
