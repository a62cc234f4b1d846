"""Creates the cluster in a data folder and launches its server."""

import os
import shutil
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

from herdpulse.errors import UnavailableError
from herdpulse.store.embedded import keeper
from herdpulse.store.embedded.account import ENVIRONMENT, Account, account_for
from herdpulse.store.embedded.binaries import MAJOR_VERSION, programs_for
from herdpulse.store.embedded.locks import open_lock, take_alone

USER = "herdpulse"
DATABASE = "postgres"
PORT = 5432
SOCKET = f".s.PGSQL.{PORT}"


@dataclass(frozen=True)
class Server:
    """The server of one data folder, whether it is running or not."""

    data_dir: Path
    durable: bool

    @property
    def cluster(self) -> Path:
        """PostgreSQL's own folder, which also holds the socket."""
        return self.data_dir / "postgres"

    @property
    def users_lock(self) -> Path:
        """The file that each user must hold a shared lock on."""
        return self.data_dir / "users.lock"

    @property
    def _server_lock(self) -> Path:
        return self.data_dir / "server.lock"

    @property
    def _log(self) -> Path:
        return self.data_dir / "postgres.log"

    def is_running(self) -> bool:
        """Whether any of its processes is alive. It need not be accepting connections."""
        with open_lock(self._server_lock) as lock:
            return not take_alone(lock)

    def launch(self) -> subprocess.Popen[bytes] | None:
        """Start the server unless it is running, and return its keeper without waiting for it."""
        with open_lock(self._server_lock) as lock:
            if not take_alone(lock):
                return None
            self._check_version()
            account = account_for(self.cluster)
            programs = programs_for(account)
            if not (self.cluster / "PG_VERSION").exists():
                self._create_cluster(account, programs, lock)
            # We hold the lock, so these are left from a crash. PostgreSQL would believe them if
            # another process had since been given the same id.
            for name in ("postmaster.pid", f"{SOCKET}.lock"):
                (self.cluster / name).unlink(missing_ok=True)
            return self._start_keeper(account, programs, lock)

    def last_words(self) -> str:
        """What the log says about a failure, on one line."""
        lines = self._log.read_text(errors="replace").splitlines() if self._log.exists() else []
        # Our own polling fills the log with "the database system is starting up" and the like.
        causes = [line for line in lines if "FATAL:  the database system is" not in line]
        return f"{' '.join(causes[-4:])} (see {self._log})"

    def _check_version(self) -> None:
        for marker in (self.cluster / "PG_VERSION", self.data_dir / "PG_VERSION"):
            found = marker.read_text(errors="replace").strip() if marker.exists() else None
            if found not in (None, MAJOR_VERSION):
                raise UnavailableError(
                    f"{marker.parent} holds data of PostgreSQL {found}, and the embedded database "
                    f"is PostgreSQL {MAJOR_VERSION}: back it up with the release that wrote it, "
                    "and restore that into another HERDPULSE_DATA_DIR"
                )

    def _create_cluster(self, account: Account, programs: Path, lock: int) -> None:
        """Build the cluster under another name, so that it exists whole or not at all."""
        draft = self.data_dir / "postgres.draft"
        if draft.exists():
            shutil.rmtree(draft)
        draft.mkdir(mode=0o700)
        if not account.is_ours:
            os.chown(draft, account.uid, account.gid, follow_symlinks=False)
        command = [
            str(programs / "initdb"),
            f"--pgdata={account.name_for(draft)}",
            f"--username={USER}",
            "--auth-local=trust",
            "--auth-host=reject",
            "--encoding=UTF8",
            "--locale-provider=builtin",
            "--builtin-locale=C.UTF-8",
            *([] if self.durable else ["--no-sync"]),
        ]
        initdb = account.run(command, draft, pass_fds=[lock])
        if initdb.returncode != 0:
            cause = " ".join(initdb.stderr.split()) or f"initdb ended with {initdb.returncode}"
            raise UnavailableError(f"cannot create a database in {self.data_dir}: {cause}")
        draft.rename(self.cluster)
        folder = os.open(self.data_dir, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

    def _start_keeper(self, account: Account, programs: Path, lock: int) -> subprocess.Popen[bytes]:
        postgres = [
            str(programs / "postgres"),
            *("-D", account.name_for(self.cluster)),
            f"--port={PORT}",
            "--listen_addresses=",
            "--unix_socket_directories=.",  # relative, so that no path is too long for it
            "--unix_socket_permissions=0700",
            "--timezone=UTC",
            "--log_checkpoints=off",
            f"--fsync={'on' if self.durable else 'off'}",
        ]
        arguments = map(str, (self.users_lock, lock, account.uid, account.gid))
        if self._log.exists():
            self._log.replace(self._log.with_suffix(".log.old"))
        with self._log.open("xb") as log:
            process = subprocess.Popen(
                [sys.executable, "-I", "-S", keeper.__file__, *arguments, *postgres],
                cwd=self.cluster,
                env=ENVIRONMENT,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[lock],
                start_new_session=True,  # out of reach of the terminal's Ctrl-C
            )
        threading.Thread(target=process.wait, name="postgres-reaper", daemon=True).start()
        return process
