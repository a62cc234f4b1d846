"""A real Apache Kafka broker on loopback, for tests and benchmarks."""

import secrets
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from tests.support.freezing import frozen
from tests.support.kafka_jars import kafka_classpath

START_TIMEOUT_S = 120
CLUSTER_ID = "aGVyZHB1bHNlLXRlc3RzIQ"

# Runs a command, and kills it when standard input closes, as it does however its owner dies.
TETHER = 'exec 3<&0; (read -r _ <&3; kill -9 0) & exec "$@"'

QUICK_START = ("-Xmx384m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")

SINGLE_NODE = {
    "node.id": 1,
    "process.roles": "broker,controller",
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAINTEXT",
    "auto.create.topics.enable": "false",
    "offsets.topic.num.partitions": 1,
    "offsets.topic.replication.factor": 1,
    "transaction.state.log.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 500,
    "log.cleaner.dedupe.buffer.size": 4 << 20,
    # A killed broker cannot register again until its old session has run out.
    "broker.heartbeat.interval.ms": 250,
    "broker.session.timeout.ms": 4000,
}


class KafkaBroker:
    """A throw-away broker, running inside `with`. Its data and ports outlast `stop` and `start`.

    `bootstrap` asks for no credentials. `sasl_bootstrap` and `sasl_ssl_bootstrap` take `username`
    and `password` by SASL PLAIN, the latter over TLS with the certificate in `cafile`.

    `properties` override the broker's settings. Benchmarks should pass their own `java_options`,
    as the default ones trade speed for a quick start. Raises `NoBrokerError` if Kafka cannot be
    had here.
    """

    username = "barn"

    def __init__(self, properties=None, *, java_options=QUICK_START):
        self._java = ["java", *java_options, "-cp", kafka_classpath()]
        self._temporary = tempfile.TemporaryDirectory(prefix="herdpulse-kafka-")
        self._folder = Path(self._temporary.name)
        self._process = None
        self.bootstrap, self.sasl_bootstrap, self.sasl_ssl_bootstrap, controller = _addresses(4)
        self.password = secrets.token_hex(16)
        self.cafile = self._folder / "broker.pem"
        self.log = self._folder / "broker.log"
        self._properties = SINGLE_NODE | self._listeners(controller) | (properties or {})

    def __enter__(self):
        self._create()
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
        self._temporary.cleanup()

    def start(self):
        """Block until the broker serves clients."""
        with self.log.open("w") as log:
            self._process = subprocess.Popen(
                ["sh", "-c", TETHER, "sh", *self._java, "kafka.Kafka", "broker.properties"],
                cwd=self._folder,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        deadline = time.monotonic() + START_TIMEOUT_S
        while "Kafka Server started" not in (text := self.log.read_text(errors="replace")):
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"Kafka did not start:\n{text[-3000:]}")
            time.sleep(0.1)

    def stop(self):
        """Shut down cleanly, and block until the broker has gone."""
        self._end(signal.SIGTERM)

    def kill(self):
        """Like `stop`, but by `kill -9`."""
        self._end(signal.SIGKILL)

    def frozen(self):
        """Inside `with`, the broker accepts connections but answers nothing."""
        return frozen(self._process.pid)

    def _end(self, signal_number):
        if self._process:
            self._process.send_signal(signal_number)
            self._process.wait()
            self._process.stdin.close()
            self._process = None

    def _listeners(self, controller):
        clients = (
            f"PLAINTEXT://{self.bootstrap},SASL_PLAINTEXT://{self.sasl_bootstrap},"
            f"SASL_SSL://{self.sasl_ssl_bootstrap}"
        )
        login = (
            "org.apache.kafka.common.security.plain.PlainLoginModule required "
            f'user_{self.username}="{self.password}";'
        )
        return {
            "log.dirs": self._folder / "data",
            "controller.quorum.voters": f"1@{controller}",
            "listeners": f"{clients},CONTROLLER://{controller}",
            "advertised.listeners": clients,
            "listener.security.protocol.map": "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,"
            "SASL_PLAINTEXT:SASL_PLAINTEXT,SASL_SSL:SASL_SSL",
            "sasl.enabled.mechanisms": "PLAIN",
            "listener.name.sasl_plaintext.plain.sasl.jaas.config": login,
            "listener.name.sasl_ssl.plain.sasl.jaas.config": login,
            "ssl.keystore.type": "PKCS12",
            "ssl.keystore.location": self._folder / "broker.p12",
            "ssl.keystore.password": self.password,
        }

    def _create(self):
        lines = (f"{name}={value}\n" for name, value in self._properties.items())
        (self._folder / "broker.properties").write_text("".join(lines))
        key = f"-keystore broker.p12 -storepass {self.password} -alias broker"
        subject = "-dname CN=localhost -ext san=ip:127.0.0.1"
        self._run("keytool", *f"-genkeypair -keyalg EC {key} {subject}".split())
        self._run("keytool", *f"-exportcert -rfc {key} -file {self.cafile.name}".split())
        storage = f"kafka.tools.StorageTool format -t {CLUSTER_ID} -c broker.properties"
        self._run(*self._java, *storage.split())

    def _run(self, *command):
        tool = subprocess.run(
            command, cwd=self._folder, capture_output=True, text=True, check=False
        )
        if tool.returncode != 0:
            raise RuntimeError(f"{command[0]} failed:\n{(tool.stdout + tool.stderr)[-3000:]}")


def _addresses(count):
    """Distinct addresses that are free for now."""
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [f"127.0.0.1:{listener.getsockname()[1]}" for listener in held]
