"""The installed `herdpulse` program, run as an operator would run it."""

import csv
import io
import os
import socket
import subprocess
import sys
import time
import uuid
from pathlib import Path

import httpx
import pytest

from tests.support.freezing import frozen

PROGRAM = Path(sys.executable).with_name("herdpulse")

# Shared, since making a client costs more than a request.
_POLLER = httpx.Client(trust_env=False, timeout=30, headers={"Connection": "close"})


def eventually(condition, timeout_s=90):
    """Poll until `condition()` is truthy, and return that. The limit only ends a hung test."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.1)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Running:
    """A command that serves on `url`, with its output going to the file `log`."""

    def __init__(self, program, arguments):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.log = program.folder / f"{arguments[0]}-{port}.log"
        self.process = program.launch([*arguments, "--port", str(port)], self.log)

    def status(self, path):
        """The status of a GET; None while nothing answers."""
        assert self.process.poll() is None, self.log.read_text()
        try:
            return _POLLER.get(self.url + path).status_code
        except httpx.TransportError:
            return None

    def ready(self):
        eventually(lambda: self.status("/readyz") == 200)
        return self

    def unready(self):
        eventually(lambda: self.status("/readyz") == 503)
        return self

    def frozen(self):
        return frozen(self.process.pid)

    def client(self, key):
        headers = {"Authorization": f"Bearer {key}"}
        return httpx.Client(base_url=self.url, headers=headers, trust_env=False, timeout=60)

    def stop(self):
        """Send SIGTERM, and return the exit status."""
        self.process.terminate()
        return self.process.wait(60)

    def kill(self):
        self.process.kill()
        self.process.wait()


class Program:
    """Runs commands with the given settings, named without their prefix, and no others."""

    def __init__(self, folder, **settings):
        self.folder = folder
        self.settings = settings
        self._running = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for running in self._running:
            running.kill()

    def use_kafka(self, bootstrap):
        """From now on, use a topic and a group of this program's own."""
        own = f"test-{uuid.uuid4().hex}"
        self.settings |= {"kafka_bootstrap": bootstrap, "kafka_topic": own, "kafka_group": own}

    def attempt(self, *arguments):
        return subprocess.run(
            [PROGRAM, *map(str, arguments)],
            env=self._environment(),
            capture_output=True,
            text=True,
            timeout=240,
            check=False,
        )

    def run(self, *arguments):
        """Run a command that must succeed, and return its standard output."""
        done = self.attempt(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def rows(self, *arguments):
        return list(csv.DictReader(io.StringIO(self.run(*arguments))))

    def start(self, *arguments):
        self._running.append(Running(self, arguments))
        return self._running[-1]

    def launch(self, arguments, log):
        with log.open("w") as output:
            command = [PROGRAM, *arguments]
            return subprocess.Popen(command, env=self._environment(), stdout=output, stderr=output)

    def _environment(self):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("HERDPULSE_")}
        return inherited | {f"HERDPULSE_{k.upper()}": str(v) for k, v in self.settings.items()}


@pytest.fixture
def herdpulse(database_url, tmp_path):
    """The program, on a database of its own."""
    with Program(tmp_path, database_url=database_url) as program:
        yield program
