"""One program's use of the shared server: join it, keep it up, and leave."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from psycopg import pq

from herdpulse.errors import UnavailableError
from herdpulse.store.embedded.locks import open_lock, release, share, take_alone
from herdpulse.store.embedded.server import DATABASE, PORT, SOCKET, USER, Server

_START_TIMEOUT_S = 300  # room for recovery from a crash on a slow disk
_POLL_S = 0.01
_WATCH_S = 0.5
_RETRY_S = 5
_MAX_SOCKET_BYTES = 103  # on macOS; Linux allows four more

# Unlike structlog, this writes to standard error even in a command that sets up no logging.
_log = logging.getLogger(__name__)


@contextmanager
def embedded_postgres(data_dir: Path, *, durable: bool = True) -> Iterator[str]:
    """Yield the SQLAlchemy URL of the database in `data_dir`, creating and starting it if need be.

    Blocks until it accepts connections. All users of a folder share one server, which is started
    again if it dies. The last to leave waits until it has stopped. The URL holds only inside the
    block. `durable=False` turns fsync off if this call is the one that starts the server.

    Raises `UnavailableError` if the database cannot be started.
    """
    with ExitStack() as stack:
        try:
            server = Server(data_dir.expanduser().resolve(), durable)
            server.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            stack.enter_context(_counted_as_user(server))
            host = stack.enter_context(_socket_folder(server))
            address = f"{USER}@/{DATABASE}?host={quote(os.fsencode(host))}&port={PORT}"
            _start(server, f"postgresql://{address}")
        except OSError as error:
            raise UnavailableError(f"cannot use the data folder {data_dir}: {error}") from error
        stack.enter_context(_restarted_if_it_dies(server))
        yield f"postgresql+psycopg://{address}"


def holds_database(data_dir: Path) -> bool:
    """Whether `embedded_postgres` would find a database there, rather than create one."""
    try:
        return Server(data_dir.expanduser(), durable=True).cluster.exists()
    except OSError as error:
        raise UnavailableError(f"cannot use the data folder {data_dir}: {error}") from error


@contextmanager
def _counted_as_user(server: Server) -> Iterator[None]:
    with open_lock(server.users_lock) as users:
        share(users)
        try:
            yield
        finally:
            # While we are the only user, stand aside for the keeper. Once it has the lock,
            # `share` blocks until the server has stopped.
            with suppress(FileNotFoundError):  # the folder was deleted under us
                while take_alone(users) and server.is_running():
                    release(users)
                    time.sleep(_POLL_S)
                    share(users)
            release(users)


@contextmanager
def _socket_folder(server: Server) -> Iterator[Path]:
    """The cluster's path, or an alias where that is too long or libpq would read it as a list."""
    socket = os.fsencode(server.cluster / SOCKET)
    if len(socket) <= _MAX_SOCKET_BYTES and b"," not in socket and socket.isascii():
        yield server.cluster
        return
    folder = os.open(server.data_dir, os.O_RDONLY)
    try:
        alias = Path(f"/proc/{os.getpid()}/fd/{folder}")
        if not alias.exists():
            raise UnavailableError(
                f"{server.data_dir} cannot hold the database's socket: "
                "set HERDPULSE_DATA_DIR to a shorter, plainer path"
            )
        yield alias / server.cluster.name
    finally:
        os.close(folder)


def _start(server: Server, conninfo: str) -> None:
    keeper = server.launch()
    deadline = time.monotonic() + _START_TIMEOUT_S
    while pq.PGconn.ping(f"{conninfo}&connect_timeout=5".encode()) != pq.Ping.OK:
        if (keeper and keeper.poll() is not None) or time.monotonic() > deadline:
            raise UnavailableError(f"the embedded database did not start: {server.last_words()}")
        time.sleep(_POLL_S)
        # Whoever was starting it may have died.
        keeper = keeper or server.launch()


@contextmanager
def _restarted_if_it_dies(server: Server) -> Iterator[None]:
    leaving = threading.Event()

    def watch() -> None:
        pause_s = _WATCH_S
        while not leaving.wait(pause_s):
            pause_s = _WATCH_S
            try:
                if server.launch():
                    _log.warning("the embedded database had stopped, and was started again")
                    pause_s = _RETRY_S
            except (OSError, UnavailableError) as error:
                _log.error("the embedded database cannot be started again: %s", error)
                pause_s = _RETRY_S

    watcher = threading.Thread(target=watch, name="postgres-watcher", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        leaving.set()
        watcher.join()
