"""Every Prometheus metric. docs/operations.md says what to make of them.

No metric names a farm, cow or endpoint. They are served without a key, and their number must not
grow with the number of farms: `herdpulse doctor` says which farm is meant.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Counter, Gauge, Metric, ProcessCollector
from prometheus_client.core import GaugeMetricFamily

from herdpulse.pipeline.rejects import Reason, Rejects

REGISTRY = CollectorRegistry()
"""What this process counts for itself."""

ProcessCollector(registry=REGISTRY)

FIXES = Counter("herdpulse_fixes", "Fixes stored, repeats included.", registry=REGISTRY)
REJECTS = Counter("herdpulse_rejects", "Records refused.", ["reason"], registry=REGISTRY)
KAFKA_LAG = Gauge(
    "herdpulse_kafka_lag_messages",
    "Messages not yet stored, in each partition that this process reads.",
    ["topic", "partition"],
    registry=REGISTRY,
)
KAFKA_LOST = Counter(
    "herdpulse_kafka_lost_messages",
    "Messages that the broker deleted before they were read.",
    registry=REGISTRY,
)
ANALYSIS_FAILURES = Counter(
    "herdpulse_analysis_failures", "Times that work on a farm failed.", registry=REGISTRY
)
DELIVERY_ATTEMPTS = Counter(
    "herdpulse_delivery_attempts", "Attempts to send a message.", ["outcome"], registry=REGISTRY
)

# A series that first appears above zero shows no increase.
for _reason in Reason:
    REJECTS.labels(_reason.value)
for _outcome in ("delivered", "failed"):
    DELIVERY_ATTEMPTS.labels(_outcome)


def count_rejects(rejects: Rejects) -> None:
    """Count refused records, once for each tally that is stored."""
    for reason, count in rejects.counts.items():
        REJECTS.labels(reason.value).inc(count)


def set_lag(by_partition: Mapping[tuple[str, int], int]) -> None:
    """Give the lag of every (topic, partition) that this process now reads, and drop the rest."""
    KAFKA_LAG.clear()
    for (topic, partition), messages in by_partition.items():
        KAFKA_LAG.labels(topic, partition).set(messages)


@dataclass(frozen=True, slots=True)
class Read:
    """A gauge that is read afresh for each scrape."""

    name: str
    meaning: str
    labels: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Reading:
    """A value of such a gauge."""

    gauge: Read
    value: float
    labels: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Scrape:
    """A collector of this process's metrics, and of the readings taken for one scrape."""

    readings: Sequence[Reading]

    def collect(self) -> Iterator[Metric]:
        """The metrics, as `prometheus_client` asks for them."""
        yield from REGISTRY.collect()
        families: dict[Read, GaugeMetricFamily] = {}
        for reading in self.readings:
            gauge = reading.gauge
            blank = GaugeMetricFamily(gauge.name, gauge.meaning, labels=gauge.labels)
            families.setdefault(gauge, blank).add_metric(reading.labels, reading.value)
        yield from families.values()


LOOP_ALIVE = Read("herdpulse_loop_alive", "1 unless the loop has stopped turning.", ("loop",))
LOOP_READY = Read("herdpulse_loop_ready", "1 unless the loop's last turn failed.", ("loop",))

# These come from the database, so every process gives the same values.
DATABASE_UP = Read("herdpulse_database_up", "1 if the database answered this scrape.")
DATABASE_SIZE = Read("herdpulse_database_size_bytes", "The database's size on disk.")
FEEDS = Read("herdpulse_feeds", "Farms with a live feed, and those gone silent.", ("state",))
CLOSED_HOUR_AGE = Read(
    "herdpulse_last_closed_hour_age_seconds",
    "Time since the end of the last analysed hour, on the live farm that is furthest behind.",
)
WAITING_HOUR_AGE = Read(
    "herdpulse_waiting_hour_age_seconds",
    "Time since the end of the oldest hour whose fixes are not yet counted.",
)
OUTBOX_DEPTH = Read("herdpulse_outbox_depth", "Messages waiting to be sent, for whatever reason.")
ENDPOINTS = Read(
    "herdpulse_endpoints", "Endpoints that keep failing, or have a message overdue.", ("state",)
)
