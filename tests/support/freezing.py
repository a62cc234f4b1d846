"""Processes that hang."""

import os
import signal
from contextlib import contextmanager, suppress


@contextmanager
def frozen(*pids):
    """Keep processes from running, with their connections open."""

    def send(signal_number):
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, signal_number)

    send(signal.SIGSTOP)
    try:
        yield
    finally:
        send(signal.SIGCONT)
