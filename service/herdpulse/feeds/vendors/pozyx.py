"""Pozyx: the tag updates of its MQTT stream, in millimetres."""

import msgspec

from herdpulse.feeds.json_records import RefusedError
from herdpulse.feeds.message_types import Fix, Tag, Time
from herdpulse.feeds.options import Unit
from herdpulse.feeds.vendors.kinds import MessageFormat
from herdpulse.pipeline.rejects import Reason

_PER_METRE = Unit.MM.per_metre


class _Coordinates(msgspec.Struct, gc=False):
    x: float | None = None
    y: float | None = None


class _Data(msgspec.Struct, gc=False):
    coordinates: _Coordinates | None = None


class _Update(msgspec.Struct, gc=False, rename="camel"):
    tag_id: Tag
    timestamp: Time | None = None
    success: bool = True
    data: _Data | None = None


def _translate(update: _Update) -> Fix | None:
    if not update.success:
        return None
    at = update.data.coordinates if update.data else None
    if at is None or at.x is None or at.y is None:
        raise RefusedError(Reason.INVALID, "`data.coordinates` has no x and y")
    return Fix(update.tag_id, update.timestamp, at.x / _PER_METRE, at.y / _PER_METRE)


POZYX = MessageFormat(_Update, _translate, key="tagId")
