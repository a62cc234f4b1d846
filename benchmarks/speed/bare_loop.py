"""Read a topic with aiokafka, decode nothing, and print the messages read a second.

Usage: python -m benchmarks.speed.bare_loop BOOTSTRAP TOPIC MESSAGES [--tuned]
"""

import asyncio
import sys
import time

from aiokafka import AIOKafkaConsumer

from herdpulse.feeds.membership import RECORDS_AT_ONCE
from herdpulse.workers.memory import tune_memory


async def read(bootstrap: str, topic: str, messages: int, at_once: int | None) -> float:
    async with AIOKafkaConsumer(
        topic, bootstrap_servers=bootstrap, auto_offset_reset="earliest"
    ) as consumer:
        await consumer.getone()
        began_s, count = time.perf_counter(), 1
        while count < messages:
            fetched = await consumer.getmany(timeout_ms=200, max_records=at_once)
            count += sum(map(len, fetched.values()))
        return messages / (time.perf_counter() - began_s)


if __name__ == "__main__":
    at_once = None
    if "--tuned" in sys.argv:
        tune_memory()
        at_once = RECORDS_AT_ONCE
    print(asyncio.run(read(sys.argv[1], sys.argv[2], int(sys.argv[3]), at_once)))
