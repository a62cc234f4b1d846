"""Apache Kafka's jars, resolved by Maven once and then cached.

`python -m tests.support.kafka_jars` fetches them ahead of a test run.
"""

import fcntl
import hashlib
import shutil
import subprocess
from pathlib import Path

from platformdirs import user_cache_path

POM = Path(__file__).with_name("kafka-pom.xml")
COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"


class NoBrokerError(Exception):
    """This machine lacks what it takes to run a broker."""


def kafka_classpath():
    """The class path of the broker and its tools. Raises `NoBrokerError` with the reason."""
    _require_java()
    cache = user_cache_path("herdpulse-tests", ensure_exists=True)
    jars = cache / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"
    with (cache / "kafka.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not jars.exists():
            _resolve(jars)
    return str(jars / "*")


def _require_java():
    if not shutil.which("java"):
        raise NoBrokerError("Kafka needs Java 17 or later, and `java` is not on the PATH")
    # From 9 on, the first line reads "openjdk 17.0.15 ..."; older ones lack the option.
    words = subprocess.run(["java", "--version"], capture_output=True, check=False).stdout.split()
    if len(words) < 2 or int(words[1][:2].rstrip(b".")) < 17:
        raise NoBrokerError("Kafka needs Java 17 or later, and `java` is older")


def _resolve(jars):
    if not shutil.which("mvn"):
        raise NoBrokerError("Kafka is fetched with Maven, and `mvn` is not on the PATH")
    draft = jars.with_suffix(".draft")
    shutil.rmtree(draft, ignore_errors=True)
    maven = subprocess.run(
        ["mvn", "--batch-mode", "--quiet", "--file", POM, COPY_JARS, f"-DoutputDirectory={draft}"],
        capture_output=True,
        text=True,
        check=False,
    )
    if maven.returncode != 0:
        raise NoBrokerError(f"Maven could not fetch Kafka: {(maven.stdout + maven.stderr)[:500]}")
    draft.rename(jars)


if __name__ == "__main__":
    kafka_classpath()
