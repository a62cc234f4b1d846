"""The image's install steps, and each service's command and environment, without an engine.

Only paths and addresses are changed: to a scratch folder, and to free ports on loopback.
"""

import json
import re
import signal
import subprocess
import time
from contextlib import ExitStack

import httpx
import pytest

from tests.support.compose import resolve
from tests.support.image import Image
from tests.support.kafka_broker import KafkaBroker
from tests.support.postgres import PostgresServer, connect
from tests.support.program import eventually, free_port

SCALE = {"api": 1, "ingest": 2, "analyse": 2, "notify": 1}


class Stack:
    """What `docker compose` would run. It ends its processes when `exits` is closed."""

    def __init__(self, folder, exits):
        self.image, self._services = Image(folder), resolve(folder)
        self._folder, self._exits = folder, exits
        self.containers = []
        postgres = exits.enter_context(PostgresServer())
        with connect(postgres.url) as connection:
            name = self._services["postgres"]["environment"]["POSTGRES_DB"]
            connection.execute(f"CREATE DATABASE {name}")
        self._moves = {
            "/var/run/postgresql": str(postgres.data_dir / "postgres"),
            "/var/lib/kafka": str(folder / "kafka"),
            **{port: f"127.0.0.1:{free_port()}" for port in (":19092", ":9092", ":9093")},
        }
        # The Kafka image turns each variable into the property of the same name.
        properties = {
            name.removeprefix("KAFKA_").lower().replace("_", "."): value
            for name, value in self._environment("kafka").items()
        }
        exits.enter_context(KafkaBroker(properties))

    def up(self, service):
        """Start one container, and return its port."""
        command, port = self._services[service]["command"], free_port()
        if "serve" in command:
            command = [*command, "--host", "127.0.0.1", "--port", str(port)]
        log = self._folder / f"{service}-{port}.log"
        with log.open("w") as output:
            process = subprocess.Popen(command, **self._in(service), stdout=output, stderr=output)
        self._exits.enter_context(process)
        self._exits.callback(process.kill)
        self.containers.append((service, process, log))
        return port

    def exec(self, *command):
        """As `docker compose exec api` would."""
        return subprocess.run(
            command, **self._in("api"), capture_output=True, text=True, check=False
        )

    def run(self, *arguments):
        done = self.exec("herdpulse", *arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def is_healthy(self, port):
        for _, process, log in self.containers:
            assert process.poll() is None, log.read_text()
        check = (part.replace("8000", str(port)) for part in self.image.healthcheck)
        return self.exec(*check).returncode == 0

    def _in(self, service):
        environment = self.image.environment | self._environment(service)
        return {"cwd": self.image.folder, "env": environment}

    def _environment(self, service):
        place = r"(?:kafka|127\.0\.0\.1)?(:19092|:909[23])|(/var/run/postgresql|/var/lib/kafka)"
        return {
            name: re.sub(place, lambda found: self._moves[found[1] or found[2]], value)
            for name, value in self._services[service]["environment"].items()
        }


@pytest.fixture
def stack(kafka_installed, tmp_path):
    with ExitStack() as exits:
        yield Stack(tmp_path, exits)


def get(port, path, **options):
    url = f"http://127.0.0.1:{port}{path}"
    return httpx.get(url, trust_env=False, timeout=30, **options).raise_for_status()


def partitions_read_at(port):
    return re.findall(r'_lag_messages{partition="(\d+)"', get(port, "/metrics").text)


def test_the_scaled_stack_takes_a_feed_and_writes_only_to_tmp(stack):
    installed = stack.image.files()
    ports = {service: [stack.up(service) for _ in range(count)] for service, count in SCALE.items()}
    (api,) = ports["api"]
    for port in (port for replicas in ports.values() for port in replicas):
        eventually(lambda port=port: time.sleep(1) or stack.is_healthy(port), 240)
        assert "herdpulse_database_up 1" in get(port, "/metrics").text
    eventually(lambda: [len(partitions_read_at(port)) for port in ports["ingest"]] == [3, 3])

    stack.up("simulator")
    key = {"Authorization": f"Bearer {stack.run('key', 'create', '--scope', 'admin').strip()}"}
    eventually(lambda: 'herdpulse_feeds{state="live"} 1' in get(api, "/metrics").text, 240)
    eventually(lambda: get(api, "/v1/farms/demo/alerts", headers=key).json()["items"])
    assert "demo: feed: live" in stack.run("doctor")
    scrapes = "".join(get(port, "/metrics").text for port in ports["ingest"])
    assert re.search(r"^herdpulse_fixes_total [1-9]", scrapes, re.MULTILINE)

    page = get(api, "/", follow_redirects=True).text
    assert get(api, re.search(r'href="([^"]+\.css[^"]*)"', page)[1]).text
    tmp = stack.image.root / "tmp"
    (tmp / "series.csv").write_text("value\n" + "1\n2\n" * 20 + "8\n9\n" * 20)
    stack.run("segment", tmp / "series.csv", "--method", "top-down", "--plot", tmp / "plot.png")
    stack.run("backup", tmp / "backup.zip")

    for service, process, log in reversed(stack.containers):
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 0
        if service in SCALE:
            assert [json.loads(line) for line in log.read_text().splitlines()]
    assert stack.image.files() == installed
