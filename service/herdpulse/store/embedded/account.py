"""The account that PostgreSQL runs under, for it refuses to run as root."""

import os
import pwd
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from herdpulse.errors import UnavailableError

ENVIRONMENT = {"PATH": os.defpath, "LC_ALL": "C", "TZ": "UTC"} | {
    name: value for name, value in os.environ.items() if name == "LD_LIBRARY_PATH"
}
"""All that the server sees: neither the program's secrets nor a stray `PG*` variable."""


@dataclass(frozen=True)
class Account:
    """A user and a group."""

    uid: int
    gid: int

    @property
    def is_ours(self) -> bool:
        """Whether this process runs under the account already."""
        return self.uid == os.geteuid()

    def name_for(self, working_folder: Path) -> str:
        """A path by which a process of this account can reach its own working folder.

        A child enters the folder before it gives up root. The link in /proc then leads straight
        there, even if the account may not pass through the folders above.
        """
        link = Path("/proc/self/cwd")
        return str(link if not self.is_ours and link.is_symlink() else working_folder)

    def run(
        self, command: Sequence[str | Path], folder: Path, pass_fds: Sequence[int] = ()
    ) -> subprocess.CompletedProcess[str]:
        """Run a command to its end in `folder`, and capture its output."""
        return subprocess.run(
            command,
            cwd=folder,
            env=ENVIRONMENT,
            user=None if self.is_ours else self.uid,
            group=None if self.is_ours else self.gid,
            extra_groups=None if self.is_ours else [],
            pass_fds=pass_fds,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )


def account_for(cluster: Path) -> Account:
    """Our own account. For root: that of the cluster's owner, or `nobody` for a new cluster."""
    if os.geteuid() != 0:
        return Account(os.geteuid(), os.getegid())
    if (cluster / "PG_VERSION").exists():
        status = cluster.stat()
        if status.st_uid == 0:
            raise UnavailableError(
                f"{cluster} belongs to root, and PostgreSQL does not run as root: "
                "give it to another account with `chown -R nobody`"
            )
        return Account(status.st_uid, status.st_gid)
    try:
        nobody = pwd.getpwnam("nobody")
    except KeyError:
        raise UnavailableError(
            "PostgreSQL does not run as root, and there is no account `nobody` to run it as"
        ) from None
    return Account(nobody.pw_uid, nobody.pw_gid)
