from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic import command
from sqlalchemy import text

from herdpulse.errors import ConflictError
from herdpulse.store import versions
from herdpulse.store.database import connect
from herdpulse.store.schema import alembic_config, migrate
from tests.support.populating import VERSIONS, contents, populate


def test_the_migrations_build_exactly_the_tables_that_the_code_declares(database):
    with database.begin() as transaction:
        command.check(alembic_config(transaction))  # Raises with the differences.
        assert transaction.scalar(text("SELECT count(*) FROM farms")) == 0


@pytest.mark.parametrize("version", VERSIONS)
def test_upgrading_a_populated_database_of_any_version_keeps_every_row(database_url, version):
    with connect(database_url) as database:
        migrate(database, version)
        populate(database)
        before = contents(database)
        migrate(database)

        assert {len(rows) for rows in before.values()} == {3}
        assert contents(database, like=before) == before
        with database.begin() as transaction:
            assert versions.current(transaction) == VERSIONS[-1]


def test_several_processes_may_migrate_at_once(herdpulse):
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(herdpulse.attempt, ["migrate"] * 3))
    assert [run.returncode for run in runs] == [0, 0, 0]


def test_a_database_from_a_later_release_is_refused(database):
    with database.begin() as transaction:
        transaction.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(ConflictError, match="later release"):
        migrate(database)


def test_another_programs_tables_are_left_alone(database_url):
    with connect(database_url) as database:
        with database.begin() as transaction:
            transaction.execute(text("CREATE TABLE events (theirs int)"))
        with pytest.raises(ConflictError, match="a database of its own"):
            migrate(database)
