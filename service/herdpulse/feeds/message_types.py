"""The two position messages, and the careful reading of one that the fast decoders refused."""

from datetime import datetime
from typing import Annotated, Any, TypeAlias

import msgspec

from herdpulse.feeds.json_records import UNREADABLE, Record, RefusedError, parse_object
from herdpulse.pipeline.rejects import Reason

Tag: TypeAlias = str | int
Time: TypeAlias = float | Annotated[datetime, msgspec.Meta(tz=True)]


class Fix(msgspec.Struct, gc=False):
    """One tag at one moment. A null is let through here, to be refused with the NaNs."""

    tag: Tag
    t: Time | None
    x: float | None
    y: float | None
    farm: str | None = None


class Frame(msgspec.Struct, gc=False):
    """Many fixes in parallel lists, with one time for all or one for each."""

    tag: list[Tag | None]
    t: Time | list[Time | None] | None
    x: list[float | None]
    y: list[float | None]
    farm: str | None = None

    def __post_init__(self) -> None:
        check_lengths(self, len(self.tag))


class SkimmedFrame(msgspec.Struct, gc=False):
    """A frame whose `tag` is still text, for `decode_tags`, and whose lengths are unchecked."""

    tag: msgspec.Raw
    t: Time | list[Time | None] | None
    x: list[float | None]
    y: list[float | None]
    farm: str | None = None


class Refusal(msgspec.Struct, gc=False):
    """A record that is no message, with the farm it names if that can be told."""

    reason: Reason
    detail: str
    farm: str | None = None


decode_fix = msgspec.json.Decoder(Fix).decode
skim_frame = msgspec.json.Decoder(SkimmedFrame).decode
decode_tags = msgspec.json.Decoder(list[Tag | None]).decode

_ITEM_TYPES: dict[str, Any] = {"tag": Tag, "t": Time, "x": float, "y": float}


def check_lengths(frame: Frame | SkimmedFrame, tags: int) -> None:
    """Raise `ValueError` unless each of the frame's lists has an item for each of its tags."""
    lengths = {"tag": tags, "x": len(frame.x), "y": len(frame.y)}
    if isinstance(frame.t, list):
        lengths["t"] = len(frame.t)
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ValueError(f"the frame's lists differ in length: {counts}")


def decode_carefully(record: Record) -> Fix | Frame | Refusal:
    """Read a record that the fast decoders could not. Never raises."""
    try:
        fields = parse_object(record)
    except RefusedError as error:
        return Refusal(error.reason, str(error))
    try:
        if not isinstance(fields.get("tag"), list):
            return msgspec.convert(fields, Fix)
        for name, item_type in _ITEM_TYPES.items():
            if isinstance(fields.get(name), list):
                fields[name] = [_or_null(item, item_type) for item in fields[name]]
        return msgspec.convert(fields, Frame)
    except UNREADABLE as error:
        farm = fields.get("farm")
        return Refusal(Reason.INVALID, str(error), farm if isinstance(farm, str) else None)


def _or_null(item: object, item_type: Any) -> object:
    """Blank an item of the wrong type, so that it costs a frame only its own fix."""
    try:
        return msgspec.convert(item, item_type)
    except UNREADABLE:
        return None
