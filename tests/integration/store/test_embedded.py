import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import create_engine, text

from herdpulse.errors import UnavailableError
from herdpulse.store.embedded import binaries, embedded_postgres
from herdpulse.store.embedded.account import account_for
from herdpulse.store.embedded.server import Server
from tests.support.postgres import connect

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can change accounts")

# Prints its URL and waits for its input to close. On Ctrl-C it drains, by writing one last row.
PROGRAM = """
import pathlib, sys, psycopg
from herdpulse.store.embedded import embedded_postgres

with embedded_postgres(pathlib.Path(sys.argv[1]), durable=False) as url:
    with psycopg.connect(url.replace("+psycopg", ""), autocommit=True) as connection:
        try:
            print(url, flush=True)
            sys.stdin.read()
        except KeyboardInterrupt:
            connection.execute("SELECT pg_sleep(0.2); CREATE TABLE drained AS SELECT true")
"""


@pytest.fixture
def start_program():
    with ExitStack() as stack:

        def start(data_dir, python=sys.executable, **options):
            program = subprocess.Popen(
                [python, "-c", PROGRAM, data_dir],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
                **options,
            )
            return stack.enter_context(program)

        yield start


@pytest.fixture(scope="module")
def data_dir(tmp_path_factory):
    """A stopped database with one cow in it."""
    folder = tmp_path_factory.mktemp("embedded")
    with embedded_postgres(folder, durable=False) as url:
        query(url, "CREATE TABLE cows AS SELECT 7163")
    return folder


def query(url, statement):
    with connect(url) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None


def url_of(program):
    return program.stdout.readline().strip()


def leave(program):
    program.stdin.close()
    assert program.wait() == 0


def is_running(data_dir):
    return Server(data_dir, durable=False).is_running()


def pids(data_dir):
    postgres = int((data_dir / "postgres" / "postmaster.pid").read_text().split()[0])
    keeper = int(subprocess.check_output(["ps", "-o", "ppid=", "-p", str(postgres)]))
    return {"postgres": postgres, "keeper": keeper}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_the_server_is_private_and_speaks_utf8_and_utc(data_dir, monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    monkeypatch.setenv("PGPORT", "1")
    with embedded_postgres(data_dir) as url:
        assert query(url, "SHOW server_version").startswith("18.")
        assert query(url, "SELECT upper('Пёстрая')") == "ПЁСТРАЯ"
        assert query(url, "SHOW timezone") == "UTC"
        assert query(url, "SHOW listen_addresses") == ""
    assert (data_dir / "postgres").stat().st_mode & 0o077 == 0
    assert not is_running(data_dir)


@pytest.mark.parametrize(("durable", "fsync"), [(True, "on"), (False, "off")])
def test_only_a_durable_server_syncs(data_dir, durable, fsync):
    with embedded_postgres(data_dir, durable=durable) as url:
        assert query(url, "SHOW fsync") == fsync


@pytest.mark.parametrize("name", ["a b%&'+", "é,$x", "long" * 40], ids=["signs", "comma", "long"])
def test_any_relative_folder_will_do(name, monkeypatch):
    with tempfile.TemporaryDirectory() as parent:
        monkeypatch.chdir(parent)
        with embedded_postgres(Path("new", name), durable=False) as url:
            engine = create_engine(url)
            with engine.connect() as connection:
                assert connection.scalar(text("SELECT 1")) == 1
            engine.dispose()
        assert Path(parent, "new", name, "postgres", "PG_VERSION").is_file()


@as_root
def test_root_runs_the_server_as_nobody_and_opens_no_folder(tmp_path):
    tmp_path.chmod(0o700)
    with embedded_postgres(tmp_path, durable=False):
        ps = ["ps", "-o", "user=", "-p", str(pids(tmp_path)["postgres"])]
        assert subprocess.check_output(ps, text=True).strip() == "nobody"
    assert (tmp_path.stat().st_uid, tmp_path.stat().st_mode & 0o777) == (0, 0o700)


@as_root
def test_programs_out_of_nobodys_reach_are_copied(tmp_path, monkeypatch):
    with tempfile.TemporaryDirectory() as cache:
        Path(cache).chmod(0o755)
        monkeypatch.setattr(binaries, "site_cache_path", lambda: Path(cache))
        monkeypatch.setattr(binaries, "_can_run", lambda *_: False)
        with embedded_postgres(tmp_path, durable=False) as url:
            assert query(url, "SELECT setting FROM pg_config WHERE name = 'BINDIR'").startswith(
                cache
            )


@as_root
def test_root_shares_an_ordinary_users_database(start_program, tmp_path):
    nobody = account_for(tmp_path)
    python = shutil.which("python{}.{}".format(*sys.version_info), path=os.defpath)
    environment = {"PYTHONPATH": os.pathsep.join(sys.path)}
    options = {"user": nobody.uid, "group": nobody.gid, "env": environment, "cwd": "/"}
    probe = [python, "-c", "import herdpulse.store.embedded"]
    if not python or subprocess.run(probe, check=False, **options).returncode != 0:
        pytest.skip("this Python or its packages are out of an ordinary user's reach")
    with tempfile.TemporaryDirectory() as home:
        os.chown(home, nobody.uid, nobody.gid)
        folder = Path(home, "long" * 30)
        user = start_program(folder, python, **options)
        assert url_of(user)
        with embedded_postgres(folder) as url:
            leave(user)
            query(url, "CREATE TABLE cows ()")
        with embedded_postgres(folder) as url:
            query(url, "DROP TABLE cows")
        again = start_program(folder, python, **options)
        assert url_of(again)
        leave(again)


def test_programs_that_start_together_share_a_server_until_the_last_leaves(tmp_path, start_program):
    programs = [start_program(tmp_path) for _ in range(3)]
    urls = [url_of(program) for program in programs]
    starts = set()
    for program, url in zip(programs, urls, strict=True):
        starts.add(query(url, "SELECT pg_postmaster_start_time()"))
        leave(program)
    assert len(starts) == 1
    assert not is_running(tmp_path)


def test_the_server_outlives_the_killed_program_that_started_it(data_dir, start_program):
    first = start_program(data_dir)
    assert url_of(first)
    with embedded_postgres(data_dir) as url, connect(url) as connection:
        first.kill()
        first.wait()
        assert connection.execute("SELECT pg_sleep(0.2)::text, 1").fetchone() == ("", 1)
    assert not is_running(data_dir)


@pytest.mark.parametrize("others", [[], ["postgres"], ["keeper"], ["keeper", "postgres"]], ids=str)
def test_a_kill_leaves_no_server_and_loses_no_commit(data_dir, start_program, others):
    program = start_program(data_dir)
    query(url_of(program), "CREATE TABLE last_words AS SELECT 'moo'")
    victims = pids(data_dir)
    program.send_signal(signal.SIGSTOP)
    for name in others:
        os.kill(victims[name], signal.SIGKILL)
    program.kill()
    wait_until(lambda: not is_running(data_dir))
    with embedded_postgres(data_dir, durable=False) as url:
        assert query(url, "TABLE last_words") == "moo"
        query(url, "DROP TABLE last_words")


@pytest.mark.parametrize("victim", ["postgres", "keeper"])
def test_a_server_killed_under_its_program_comes_back_at_the_same_url(data_dir, victim):
    with embedded_postgres(data_dir, durable=False) as url:
        first_start = query(url, "SELECT pg_postmaster_start_time()")

        def has_restarted():
            try:
                return query(url, "SELECT pg_postmaster_start_time()") > first_start
            except psycopg.OperationalError:
                return False

        os.kill(pids(data_dir)[victim], signal.SIGKILL)
        wait_until(has_restarted)
        assert query(url, "TABLE cows") == 7163


@pytest.mark.parametrize("kill", [os.kill, os.killpg], ids=["program", "initdb too"])
def test_a_kill_during_initdb_is_forgotten(tmp_path, start_program, kill):
    program = start_program(tmp_path)
    wait_until((tmp_path / "postgres.draft" / "PG_VERSION").exists)
    kill(program.pid, signal.SIGKILL)
    with embedded_postgres(tmp_path, durable=False) as url:
        assert query(url, "SELECT 1") == 1
    assert not (tmp_path / "postgres.draft").exists()


def test_a_process_id_reused_after_a_power_cut_does_not_stop_the_start(data_dir):
    with embedded_postgres(data_dir, durable=False):
        pid_file = data_dir / "postgres" / "postmaster.pid"
        _, rest = pid_file.read_text().split("\n", 1)
    account = account_for(data_dir / "postgres")
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, user=account.uid) as stranger:
        pid_file.write_text(f"{stranger.pid}\n{rest}")
        with embedded_postgres(data_dir, durable=False) as url:
            assert query(url, "TABLE cows") == 7163


def test_ctrl_c_lets_the_program_drain(data_dir, start_program):
    program = start_program(data_dir)
    assert url_of(program)
    os.killpg(program.pid, signal.SIGINT)
    assert program.wait() == 0
    with embedded_postgres(data_dir, durable=False) as url:
        assert query(url, "TABLE drained") is True


def test_data_of_another_major_version_is_refused(tmp_path):
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres" / "PG_VERSION").write_text("16\n")
    with (
        pytest.raises(UnavailableError, match=r"PostgreSQL 16.*PostgreSQL 18"),
        embedded_postgres(tmp_path),
    ):
        pass


def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(UnavailableError, match="taken"), embedded_postgres(tmp_path / "taken"):
        pass


def test_a_server_that_cannot_start_gives_its_reason(tmp_path):
    with embedded_postgres(tmp_path, durable=False):
        (tmp_path / "postgres" / "postgresql.conf").write_text("cows = 3\n")
    with pytest.raises(UnavailableError, match='parameter "cows"'), embedded_postgres(tmp_path):
        pass
