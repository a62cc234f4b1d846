"""Bytewax: an hourly tumbling window for each key, with snapshots in its recovery store."""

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


flow = Dataflow("hours")
source = KafkaSource([job.BOOTSTRAP], [job.TOPIC], tail=False, starting_offset=starting_offset())
placed = op.flat_map_batch("place", op.input("kafka", flow, source), place)
hours = fold_window(
    "sum",
    placed,
    EventClock(lambda fix: datetime.fromtimestamp(fix[1], UTC), timedelta(seconds=job.GRACE_S)),
    TumblingWindower(timedelta(hours=1), datetime.fromtimestamp(0, UTC)),
    builder=lambda: None,
    folder=lambda sums, fix: job.add(sums, *fix),
    merger=lambda sums, _: sums,
    ordered=False,
)
op.output("out", hours.down, TestingSink([]))

store = job.FOLDER / "bytewax"
store.mkdir()
init_db_dir(store, 1)
cli_main(
    flow,
    epoch_interval=timedelta(seconds=job.COMMIT_EVERY_S),
    recovery_config=RecoveryConfig(store),
)
meter.report()
