"""Kafka topics that each carry one farm's messages, in a vendor's format or in our own."""

import re
from dataclasses import dataclass

from herdpulse.errors import InputError
from herdpulse.feeds.vendors.formats import MESSAGE_FORMATS
from herdpulse.pipeline.names import is_farm_id
from herdpulse.settings import Settings

_MAPPING = re.compile(r"(?P<topic>[A-Za-z0-9._-]{1,249})\s*=\s*(?P<farm>[^:\s]+)\s*:\s*(?P<as>\S+)")


@dataclass(frozen=True, slots=True)
class Feed:
    """Whose messages a topic carries, and their format."""

    farm: str
    message_format: str


def mapped_topics(settings: Settings) -> dict[str, Feed]:
    """The feed of each topic in `HERDPULSE_KAFKA_FEEDS`. Raises `InputError`."""
    feeds: dict[str, Feed] = {}
    for text in settings.kafka_feeds:
        found = _MAPPING.fullmatch(text)
        if not found:
            fault = "write TOPIC=FARM:FORMAT, as in barn.tags=north:pozyx"
        elif not is_farm_id(found["farm"]):
            fault = f"{found['farm']!r} is no farm id"
        elif found["as"].lower() not in MESSAGE_FORMATS:
            fault = f"the format must be one of {', '.join(MESSAGE_FORMATS)}"
        elif found["topic"] in feeds:
            fault = "the topic is given twice"
        elif found["topic"] == settings.kafka_topic:
            fault = "that is HERDPULSE_KAFKA_TOPIC, which all farms share"
        else:
            feeds[found["topic"]] = Feed(found["farm"], found["as"].lower())
            continue
        raise InputError(f"HERDPULSE_KAFKA_FEEDS: {text!r}: {fault}")
    return feeds
