"""The program, started by a fork of a process that has imported it already.

Importing takes seconds, and the fault tests start a hundred processes.
"""

import multiprocessing
import os
import sys

from herdpulse.cli.main import main
from tests.support.program import Program

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["herdpulse.cli.serve", "pytest", __name__])


class ForkedProgram(Program):
    def launch(self, arguments, log):
        return _Child(arguments, self._environment(), log)


class _Child:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(self, arguments, environment, log):
        log.touch()
        self._process = _CONTEXT.Process(target=_run, args=[arguments, environment, log])
        self._process.start()
        self.pid = self._process.pid
        self.terminate, self.kill = self._process.terminate, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        assert self.poll() is not None, "the process did not end"
        return self.poll()


def _run(arguments, environment, log):
    os.environ.clear()
    os.environ.update(environment)
    with log.open("a") as output:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output.fileno(), stream.fileno())
    sys.argv[1:] = arguments
    main()
