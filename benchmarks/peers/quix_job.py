"""Quix Streams: an hourly tumbling window for each key, in RocksDB with a changelog topic."""

from datetime import timedelta

import job
from quixstreams import Application

meter = job.Meter()


def processed(*_):
    meter.count(1)
    if meter.messages == job.MESSAGES:
        app.stop()


def reduce(sums, fix):
    return job.add(sums, f"{fix['farm']}/{fix['tag']}", fix["t"], fix["zone"])


def place(fix):
    fix["zone"] = job.zone_of(fix)
    return fix["zone"]


app = Application(
    job.BOOTSTRAP,
    consumer_group="quix",
    auto_offset_reset="earliest",
    commit_interval=job.COMMIT_EVERY_S,
    state_dir=job.FOLDER / "quix",
    on_message_processed=processed,
    loglevel=None,
)
topic = app.topic(job.TOPIC, timestamp_extractor=lambda fix, *_: 1000 * fix["t"])
(
    app.dataframe(topic)
    .filter(place)
    .tumbling_window(timedelta(hours=1), timedelta(seconds=job.GRACE_S))
    .reduce(reduce, lambda fix: reduce(None, fix))
    .final()
)
app.run()
meter.report()
