"""Read a topic with aiokafka, decode nothing, and print the messages read a second.

Usage: python -m benchmarks.speed.bare_loop BOOTSTRAP TOPIC MESSAGES [--seldom-gc]
"""

import asyncio
import sys
import time

from aiokafka import AIOKafkaConsumer

from herdpulse.workers.loop import collect_garbage_seldom


async def read(bootstrap: str, topic: str, messages: int) -> float:
    async with AIOKafkaConsumer(
        topic, bootstrap_servers=bootstrap, auto_offset_reset="earliest"
    ) as consumer:
        await consumer.getone()
        began_s, count = time.perf_counter(), 1
        while count < messages:
            count += sum(map(len, (await consumer.getmany(timeout_ms=200)).values()))
        return messages / (time.perf_counter() - began_s)


if __name__ == "__main__":
    if "--seldom-gc" in sys.argv:
        collect_garbage_seldom()
    print(asyncio.run(read(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
