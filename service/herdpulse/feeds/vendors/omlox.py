"""omlox: a hub's locations, in the metres of a local zone."""

from datetime import UTC, datetime
from typing import Annotated, Literal

import msgspec

from herdpulse.feeds.json_records import RefusedError
from herdpulse.feeds.message_types import Fix, Tag
from herdpulse.feeds.vendors.kinds import MessageFormat
from herdpulse.pipeline.rejects import Reason


class _Point(msgspec.Struct, gc=False):
    type: Literal["Point"]
    coordinates: Annotated[list[float | None], msgspec.Meta(min_length=2)]


class _Location(msgspec.Struct, gc=False):
    provider_id: Tag
    position: _Point
    # Optional in the standard, but a time of arrival would differ on every replay.
    timestamp_generated: datetime
    crs: str | None = None


def _translate(location: _Location) -> Fix:
    if location.crs and location.crs.lower() != "local":
        why = f"`crs` is {location.crs[:30]!r}: ask the hub for `local` coordinates, in metres"
        raise RefusedError(Reason.INVALID, why)
    moment = location.timestamp_generated
    x, y, *_ = location.position.coordinates
    # The standard allows no zone but UTC.
    return Fix(location.provider_id, moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), x, y)


OMLOX = MessageFormat(_Location, _translate, key="provider_id", wrapper="payload")
