import errno
import os
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import text

from herdpulse.clock import utc_now
from herdpulse.errors import ConflictError, InputError
from herdpulse.store import backups, farms, presence, versions
from herdpulse.store.database import connect, ping
from herdpulse.store.schema import migrate
from tests.support.alerting import episode, raise_alerts
from tests.support.api import NORTH, client_with
from tests.support.populating import VERSIONS, contents, populate
from tests.support.program import eventually
from tests.support.store import add_farm


@pytest.fixture
def elsewhere(postgres):
    """Another database, with no tables."""
    with postgres.database() as url, connect(url) as database:
        yield database


@pytest.fixture
def file(tmp_path):
    return tmp_path / "herd.zip"


def farm_names(database):
    with database.begin() as transaction:
        return [farm.name for farm in farms.listed(transaction)]


@pytest.mark.parametrize("version", [VERSIONS[0], VERSIONS[-1]])
def test_every_row_comes_back_in_todays_schema(database_url, elsewhere, file, version):
    with connect(database_url) as database:
        migrate(database, version)
        populate(database)
        before = contents(database)
        assert backups.back_up(database, file, utc_now()).schema_version == version

    backups.restore(elsewhere, file, utc_now())

    assert contents(elsewhere, like=before) == before
    with elsewhere.begin() as transaction:
        assert versions.current(transaction) == VERSIONS[-1]
    assert add_farm(elsewhere, "new").id == 4
    assert file.stat().st_mode & 0o077 == 0


def test_a_backup_is_of_one_moment(database, farm, elsewhere, file, monkeypatch):
    copy_out = backups._copy_out

    def copy_while_another_writes(transaction, table, archive):
        add_farm(database, f"during-{table}".replace("_", "-"))
        return copy_out(transaction, table, archive)

    monkeypatch.setattr(backups, "_copy_out", copy_while_another_writes)
    backups.back_up(database, file, utc_now())
    backups.restore(elsewhere, file, utc_now())
    assert farm_names(elsewhere) == ["north"]


def test_nothing_is_overwritten_unasked(run, database, farm, file):
    assert run("backup", file).exit_code == 0
    add_farm(database, "south")

    for command in ("backup", "restore"):
        assert "--replace" in str(run(command, file).exception)
    assert farm_names(database) == ["north", "south"]

    assert run("restore", file, "--replace").exit_code == 0
    assert farm_names(database) == ["north"]


def test_a_backup_that_fails_leaves_the_one_before(run, farm, file, monkeypatch):
    def full(_file):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    file.write_bytes(b"yesterday's")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in str(run("backup", file, "--replace").exception)
    assert [path.read_bytes() for path in file.parent.iterdir()] == [b"yesterday's"]


def test_a_mistaken_data_folder_gives_no_empty_backup(run, file, tmp_path):
    failed = run("backup", file, database_url="", data_dir=tmp_path / "typo")
    assert "there is no database" in str(failed.exception)
    assert not list(tmp_path.iterdir())


def rewritten(file, name, change):
    with zipfile.ZipFile(file) as archive:
        members = {each: archive.read(each) for each in archive.namelist()}
    with zipfile.ZipFile(file, "w") as archive:
        for each, content in (members | {name: change(members[name])}).items():
            archive.writestr(each, content)


def test_a_file_that_cannot_be_restored_changes_nothing(database, farm, file):
    backups.back_up(database, file, utc_now())
    whole = file.read_bytes()
    add_farm(database, "south")

    for damaged in (b"", b"cow,hour\n", whole[:-100], whole[:70] + bytes(200) + whole[270:]):
        file.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            backups.restore(database, file, utc_now(), replace=True)

    file.write_bytes(whole)
    rewritten(file, "manifest.json", lambda old: old.replace(b'"farms": 1', b'"farms": 2'))
    with pytest.raises(InputError, match="lacks rows"):
        backups.restore(database, file, utc_now(), replace=True)

    rewritten(file, "manifest.json", lambda old: old.replace(b'version": "', b'version": "9'))
    with pytest.raises(ConflictError, match="later release"):
        backups.restore(database, file, utc_now(), replace=True)
    assert farm_names(database) == ["north", "south"]


def test_a_restore_waits_for_a_transaction_under_way(database, farm, file):
    backups.back_up(database, file, utc_now())
    add_farm(database, "south")
    waiting = text("SELECT count(*) FROM pg_locks WHERE NOT granted")
    with ThreadPoolExecutor() as pool:
        with database.begin() as worker:
            farms.listed(worker)
            restoring = pool.submit(backups.restore, database, file, utc_now(), replace=True)
            eventually(lambda: worker.scalar(waiting))
        restoring.result()
    assert farm_names(database) == ["north"]


def test_a_restore_is_refused_while_kafka_is_being_read(database, database_url, file):
    backups.back_up(database, file, utc_now())
    with connect(database_url) as consumers:
        presence.announce(consumers, ["ingest"])
        ping(consumers)
        with pytest.raises(ConflictError, match="ingest is running"):
            backups.restore(database, file, utc_now())


def test_a_cursor_from_after_the_backup_misses_nothing_new(database, farm, elsewhere, file):
    client = client_with(database)
    backups.back_up(database, file, utc_now())
    lost = raise_alerts(database, farm, episode("a"), episode("b"))
    cursor = client.get(f"{NORTH}/alerts/changes").json()["next"]

    backups.restore(elsewhere, file, utc_now() + timedelta(minutes=1))
    (new,) = raise_alerts(elsewhere, farm, episode("c"))

    polled = client_with(elsewhere).get(f"{NORTH}/alerts/changes", params={"cursor": cursor})
    assert [item["id"] for item in polled.json()["items"]] == [new]
    assert new not in lost
