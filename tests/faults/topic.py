"""A test's own topic, as its producers and its administrator see it."""

import asyncio
from dataclasses import dataclass

from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic, RecordsToDelete

from tests.faults.story import FARMS, encode
from tests.support.program import eventually

PARTITIONS = 2
LARGEST_BYTES = 12 << 20


def by_farm(message):
    """Each farm has a partition to itself."""
    return {"key": message["farm"].encode(), "partition": FARMS.index(message["farm"])}


@dataclass(frozen=True)
class Topic:
    """The group that reads it has the same name."""

    bootstrap: str
    name: str

    def create(self):
        limit = {"max.message.bytes": str(LARGEST_BYTES)}
        new = NewTopic(self.name, PARTITIONS, 1, topic_configs=limit)
        self._ask(lambda admin: admin.create_topics([new]))
        eventually(self.exists)

    def delete(self):
        self._ask(lambda admin: admin.delete_topics([self.name]))
        eventually(lambda: not self.exists())

    def exists(self):
        return self.name in self._ask(lambda admin: admin.list_topics())

    def publish(self, messages, route=by_farm, **options):
        """Send messages, of which None is a tombstone. `route` gives each its key or partition."""

        async def send():
            async with AIOKafkaProducer(
                bootstrap_servers=self.bootstrap, max_request_size=LARGEST_BYTES, **options
            ) as producer:
                receipts = [
                    await producer.send(self.name, message and encode(message), **route(message))
                    for message in messages
                ]
                await asyncio.gather(*receipts)

        asyncio.run(send())

    def expire(self):
        """Delete every message, as retention does: by moving the start of each partition."""
        to_the_end = RecordsToDelete(before_offset=-1)
        every = {TopicPartition(self.name, number): to_the_end for number in range(PARTITIONS)}
        self._ask(lambda admin: admin.delete_records(every))

    def committed(self):
        """How many messages the group has committed."""
        offsets = self._ask(lambda admin: admin.list_consumer_group_offsets(self.name))
        return sum(max(each.offset, 0) for each in offsets.values())

    def readers(self):
        """How many members the group has, once it has shared the partitions out."""
        (answer,) = self._ask(lambda admin: admin.describe_consumer_groups([self.name]))
        (group,) = answer.to_object()["groups"]
        return len(group["members"]) if group["state"] == "Stable" else 0

    def _ask(self, question):
        async def ask():
            admin = AIOKafkaAdminClient(bootstrap_servers=self.bootstrap)
            try:
                await admin.start()
                return await question(admin)
            finally:
                await admin.close()

        return asyncio.run(ask())
