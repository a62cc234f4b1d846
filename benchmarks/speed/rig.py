"""Real servers, as durable as in production, and what the processes beside them cost."""

import asyncio
import os
import re
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError

from herdpulse.feeds.kafka import ensure_topic
from herdpulse.settings import Settings
from herdpulse.store.database import Database, connect
from herdpulse.store.schema import migrate
from tests.support.kafka_broker import KafkaBroker
from tests.support.postgres import PostgresServer


def broker() -> KafkaBroker:
    return KafkaBroker(java_options=("-Xms1g", "-Xmx1g"))


def postgres() -> PostgresServer:
    return PostgresServer(durable=True)


@contextmanager
def new_database(server: PostgresServer) -> Iterator[tuple[str, Database]]:
    """A migrated database, and its URL."""
    with server.database() as url, connect(url) as database:
        migrate(database)
        yield url, database


def come_to_rest(database: Database) -> None:
    """Do the housekeeping that a bulk load leaves behind, which years of service would not."""
    with database.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.exec_driver_sql("VACUUM ANALYZE")
        connection.exec_driver_sql("CHECKPOINT")


@asynccontextmanager
async def commit_counter(bootstrap: str, group: str) -> AsyncIterator[Callable[[], Awaitable[int]]]:
    """A function that says how many messages a consumer group has committed."""
    admin = AIOKafkaAdminClient(bootstrap_servers=bootstrap)

    async def committed() -> int:
        offsets = await admin.list_consumer_group_offsets(group)
        return sum(max(each.offset, 0) for each in offsets.values())

    await admin.start()
    try:
        # A new broker makes its topic of offsets only when it is first asked.
        while True:
            with suppress(KafkaError):
                await committed()
                break
        yield committed
    finally:
        await admin.close()


async def create_topic(settings: Settings, topic: str) -> None:
    await ensure_topic(settings, topic)
    await asyncio.sleep(1)  # The partitions get their leader a moment later.


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def machine_cpu_s() -> float:
    """The time that all cores have spent at work."""
    user, nice, system, _, _, irq, soft_irq = map(int, Path("/proc/stat").read_text().split()[1:8])
    return (user + nice + system + irq + soft_irq) / os.sysconf("SC_CLK_TCK")


def peak_mb(pid: int) -> float:
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024
