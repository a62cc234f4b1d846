"""Position messages, as they travel on Kafka and by HTTP. See docs/messages.md."""

from collections.abc import Callable, Iterator, Sequence

import msgspec
import numpy as np

from herdpulse.errors import InputError
from herdpulse.feeds.json_records import Record, split_body
from herdpulse.feeds.message_checks import NO_FIXES, Decoded, check_columns
from herdpulse.feeds.message_columns import to_columns, vendor_columns
from herdpulse.feeds.vendors.formats import MESSAGES, OWN, format_of
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.rejects import Rejects

FIXES_PER_FRAME = 1000
"""Keeps a frame under half of Kafka's default 1 MB, even with the longest tag names."""


def decode_records(
    values: Sequence[bytes | None], *, now_s: float, keys: Sequence[bytes | None] = ()
) -> dict[str | None, Decoded]:
    """Decode a batch of Kafka values, by farm. No value makes it raise.

    A value that is no message and names no farm counts against the farm in its `keys` entry. The
    result's key None holds no fixes, only the refusals of records that name no valid farm id.
    """
    by_farm, refusals = to_columns(values)
    for at, refusal in refusals.items():
        if refusal.farm is None and keys:
            refusal.farm = (keys[at] or b"").decode(errors="replace")
    return check_columns(values, (by_farm, refusals), None, now_s, lambda _: "")


def decode_feed(
    values: Sequence[bytes | None], *, farm: str, message_format: str, now_s: float
) -> Decoded:
    """Decode the Kafka values of one farm's own topic. No value makes it raise.

    A vendor's value may hold many messages, as an HTTP body may.
    """
    records: list[Record] = list(values)
    if vendor := MESSAGES.get(message_format):
        records = [record for value in values for record in _records(value, vendor.wrapper)]
    return _decode_for(farm, records, message_format, now_s, lambda _: "")


def decode_body(
    body: bytes, *, farm: str, now_s: float, message_format: str | None = None
) -> Decoded:
    """Decode an HTTP body sent to `farm`: one message, an array of them, or one a line.

    Without `message_format`, the content tells it.

    Raises:
        InputError: Nothing in the body is JSON.
    """
    message_format = message_format or format_of(body)
    split = split_body(body, None if message_format == OWN else MESSAGES[message_format].wrapper)
    return _decode_for(
        farm, split.records, message_format, now_s, lambda at: f"{split.unit} {split.numbers[at]}: "
    )


def encode_frames(farm: str, fixes: Fixes) -> Iterator[bytes]:
    """Frames that decode to exactly these fixes, in their order."""
    names = np.array(fixes.tags, dtype=object)
    for start in range(0, len(fixes), FIXES_PER_FRAME):
        part = fixes.take(slice(start, start + FIXES_PER_FRAME))
        yield msgspec.json.encode(
            {
                "farm": farm,
                "t": part.t[0].item() if (part.t == part.t[0]).all() else part.t.tolist(),
                "tag": names[part.tag].tolist(),
                "x": part.x.tolist(),
                "y": part.y.tolist(),
            }
        )


def _records(value: bytes | None, wrapper: str | None) -> Sequence[Record]:
    try:
        return split_body(value or b"null", wrapper).records
    except InputError:
        return [value]


def _decode_for(
    farm: str,
    records: Sequence[Record],
    message_format: str,
    now_s: float,
    place: Callable[[int], str],
) -> Decoded:
    if message_format == OWN:
        (by_farm, refusals), without_position = to_columns(records, farm), 0
    else:
        by_farm, refusals = vendor_columns(records, MESSAGES[message_format].read, farm)
        with_position = sum(len(columns.tag) for columns in by_farm.values())
        without_position = len(records) - with_position - len(refusals)
    checked = check_columns(records, (by_farm, refusals), farm, now_s, place)
    decoded = checked.get(farm) or Decoded(NO_FIXES, Rejects())
    return Decoded(decoded.fixes, decoded.rejects, without_position)
