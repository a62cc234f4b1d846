"""Bytewax: an hourly tumbling window for each key, with snapshots in its recovery store.

With `--by-hand`, the lowest-level stateful operator stands in for the window, so no hour closes.
"""

import sys
from copy import deepcopy
from datetime import UTC, datetime, timedelta

import bytewax.operators as op
import job
import orjson
from bytewax.connectors.kafka import KafkaSource
from bytewax.dataflow import Dataflow
from bytewax.operators.windowing import EventClock, TumblingWindower, fold_window
from bytewax.recovery import RecoveryConfig, init_db_dir
from bytewax.run import cli_main
from bytewax.testing import TestingSink
from confluent_kafka import Consumer, TopicPartition

BATCH_MESSAGES = 20_000
"""Twenty times the default, so that a batch holds many fixes of each key."""

meter = job.Meter()


def place(messages):
    meter.count(len(messages))
    for message in messages:
        fix = orjson.loads(message.value)
        if zone := job.zone_of(fix):
            key = message.key.decode()
            yield key, (key, fix["t"], zone)


def starting_offset():
    """Bytewax stops only at a topic's end, so it starts about `MESSAGES` before that."""
    consumer = Consumer({"bootstrap.servers": job.BOOTSTRAP, "group.id": "bytewax"})
    partitions = consumer.list_topics(job.TOPIC).topics[job.TOPIC].partitions
    ends = [consumer.get_watermark_offsets(TopicPartition(job.TOPIC, n))[1] for n in partitions]
    consumer.close()
    return (sum(ends) - job.MESSAGES) // len(ends)


def in_windows(placed):
    grace = timedelta(seconds=job.GRACE_S)
    return fold_window(
        "sum",
        placed,
        EventClock(lambda fix: datetime.fromtimestamp(fix[1], UTC), grace),
        TumblingWindower(timedelta(hours=1), datetime.fromtimestamp(0, UTC)),
        builder=lambda: None,
        folder=lambda sums, fix: job.add(sums, *fix),
        merger=lambda sums, _: sums,
        ordered=False,
    ).down


class ByHand(op.StatefulBatchLogic):
    def __init__(self, by_hour):
        self._by_hour = by_hour or {}

    def on_batch(self, fixes):
        for key, t, zone in fixes:
            self._by_hour[t // 3600] = job.add(self._by_hour.get(t // 3600), key, t, zone)
        return (), self.RETAIN

    def snapshot(self):
        return deepcopy(self._by_hour)


flow = Dataflow("hours")
source = KafkaSource(
    [job.BOOTSTRAP],
    [job.TOPIC],
    tail=False,
    starting_offset=starting_offset(),
    batch_size=BATCH_MESSAGES,
)
placed = op.flat_map_batch("place", op.input("kafka", flow, source), place)
hours = op.stateful_batch("sum", placed, ByHand) if "--by-hand" in sys.argv else in_windows(placed)
op.output("out", hours, TestingSink([]))

store = job.FOLDER / "bytewax"
store.mkdir()
init_db_dir(store, 1)
cli_main(
    flow,
    epoch_interval=timedelta(seconds=job.COMMIT_EVERY_S),
    recovery_config=RecoveryConfig(store),
)
meter.report()
