"""A real PostgreSQL for tests and benchmarks."""

import os
import signal
import tempfile
import uuid
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import make_url

from herdpulse.store.embedded import embedded_postgres
from tests.support.freezing import frozen


def connect(url):
    """An autocommitting psycopg connection to a SQLAlchemy URL."""
    return psycopg.connect(url.replace("+psycopg", "", 1), autocommit=True)


class PostgresServer:
    """A throw-away server, running inside `with`. Its data and URL outlast `stop` and `start`."""

    def __init__(self, *, durable=False):
        self._durable = durable
        self._folder = tempfile.TemporaryDirectory(prefix="herdpulse-pg-")
        self._lease = ExitStack()
        self.data_dir = Path(self._folder.name)
        self.url = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self._folder.cleanup()

    def start(self):
        """Block until the server accepts connections."""
        self.url = self._lease.enter_context(
            embedded_postgres(self.data_dir, durable=self._durable)
        )

    def stop(self):
        """Drop every connection and block until the server has gone."""
        self._lease.close()

    def kill(self):
        """Like `stop`, but by `kill -9`, so that the next start has to recover."""
        os.kill(self._pid(), signal.SIGKILL)
        self.stop()

    @contextmanager
    def frozen(self):
        """Inside `with`, the server accepts connections but answers nothing."""
        with connect(self.url) as connection, frozen(self._pid()):
            backends = connection.execute("SELECT pid FROM pg_stat_activity").fetchall()
            with frozen(*(pid for (pid,) in backends)):
                yield

    def _pid(self):
        return int((self.data_dir / "postgres" / "postmaster.pid").read_text().split()[0])

    @contextmanager
    def database(self):
        """Yield the URL of a new, empty database, and drop it afterwards."""
        name = f"test_{uuid.uuid4().hex}"
        with connect(self.url) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        try:
            yield make_url(self.url).set(database=name).render_as_string()
        finally:
            with connect(self.url) as connection:
                connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def postgres():
    """The server that tests share. A test that stops one makes its own `PostgresServer`."""
    with PostgresServer() as server:
        yield server


@pytest.fixture
def database_url(postgres):
    with postgres.database() as url:
        yield url
