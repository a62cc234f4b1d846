"""The process that runs the server, and stops it once the last user has gone.

It outlives the program that started it, which is how the server is shared, and how it stops
after a `kill -9`. It is run as a script and imports only the standard library, to start quickly.

Arguments: the users' lock file, the descriptor of the server's lock, the user and group ids to
run the server as, and the server's command line.
"""

import ctypes
import fcntl
import os
import signal
import subprocess
import sys
import threading

_PR_SET_PDEATHSIG = 1
_FAST_SHUTDOWN = signal.SIGINT


def keep(users_lock: str, server_lock: int, uid: int, gid: int, command: list[str]) -> int:
    """Run the server until it ends or has no users. Returns its exit status."""

    def prepare_server() -> None:
        if uid != os.geteuid():
            os.setgroups([])
            os.setgid(gid)
            os.setuid(uid)
        if sys.platform == "linux":
            # A server without a keeper would never stop. This must follow setuid, which clears it.
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, _FAST_SHUTDOWN)

    def stop_when_unused() -> None:
        # The lock is kept to the end, so that a newcomer waits and then starts a new server.
        fcntl.flock(users, fcntl.LOCK_EX)
        server.send_signal(_FAST_SHUTDOWN)

    # A signal sent to every process of a service must leave the users time to drain.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)

    users = os.open(users_lock, os.O_RDONLY)
    server = subprocess.Popen(
        command,
        pass_fds=[server_lock],
        preexec_fn=prepare_server,  # noqa: PLW1509 (there is no other thread yet)
    )
    threading.Thread(target=stop_when_unused, daemon=True).start()
    return server.wait()


if __name__ == "__main__":
    sys.exit(keep(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]), sys.argv[5:]))
