"""Advisory file locks. A child that is handed the descriptor holds the lock as well."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def open_lock(path: Path) -> Iterator[int]:
    """Open a lock file, creating it if need be. Closing it gives up our hold on the lock."""
    descriptor = os.open(path, os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o600)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def share(lock: int) -> None:
    """Hold the lock with any others. Blocks while someone holds it alone."""
    fcntl.flock(lock, fcntl.LOCK_SH)


def take_alone(lock: int) -> bool:
    """Take the lock if nobody else holds it. Never blocks. A failure forfeits a shared hold."""
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def release(lock: int) -> None:
    """Give up the lock, for forked children too."""
    fcntl.flock(lock, fcntl.LOCK_UN)
