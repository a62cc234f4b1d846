"""Turns a batch of records into columns. This is the hottest path of the service.

Each record is parsed on its own. Joining them into one document would let a malformed record
swallow or forge its neighbours.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from typing import Any, TypeVar

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.feeds.json_records import UNREADABLE, Record
from herdpulse.feeds.message_types import Fix, Frame, Refusal, decode_fix, decode_other

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True, slots=True)
class Columns:
    """Unchecked fixes of any farms: single fixes first, then those of frames.

    `record` is each row's place in the batch. `farm` indexes `farms`, and `tag` indexes `tags`,
    where a null tag is the empty name. A null number is NaN.
    """

    record: Ints
    farms: list[str | None]
    farm: Ints
    tags: list[str]
    tag: Ints
    t: Floats
    x: Floats
    y: Floats


def to_columns(records: Sequence[Record]) -> tuple[Columns, dict[int, Refusal]]:
    """The fixes of a batch, and the records that are no message, by their place in it."""
    return _to_columns(*_parse(records))


def vendor_columns(
    records: Sequence[Record], read: Callable[[Record], Fix | Refusal | None]
) -> tuple[Columns, dict[int, Refusal]]:
    """The same for a vendor's messages. Those that `read` makes None of are in neither result."""
    messages = list(map(read, records))
    no_fixes = Frame([], None, [], [])
    others = {at: each or no_fixes for at, each in enumerate(messages) if not isinstance(each, Fix)}
    return _to_columns([each for each in messages if isinstance(each, Fix)], others)


def _to_columns(
    fixes: list[Fix], others: dict[int, Frame | Refusal]
) -> tuple[Columns, dict[int, Refusal]]:
    frames = {at: other for at, other in others.items() if isinstance(other, Frame)}
    sizes = np.array([len(frame.tag) for frame in frames.values()], np.int64)

    def with_frames(single: Ints, per_frame: Ints) -> Ints:
        return np.concatenate([single, per_frame.repeat(sizes)])

    record = np.delete(np.arange(len(fixes) + len(others)), list(others))
    farms, farm = _number([fix.farm for fix in fixes] + [frame.farm for frame in frames.values()])
    tag: list[Any] = [fix.tag for fix in fixes]
    x, y = [fix.x for fix in fixes], [fix.y for fix in fixes]
    t = [_seconds([fix.t for fix in fixes])]
    for frame in frames.values():
        tag += frame.tag
        x += frame.x
        y += frame.y
        each = isinstance(frame.t, list)
        t.append(_seconds(frame.t) if each else _seconds([frame.t]).repeat(len(frame.tag)))
    columns = Columns(
        with_frames(record, np.array(list(frames), np.int64)),
        farms,
        with_frames(farm[: len(fixes)], farm[len(fixes) :]),
        *_name_tags(tag),
        np.concatenate(t),
        np.fromiter(x, np.float64, len(x)),
        np.fromiter(y, np.float64, len(y)),
    )
    return columns, {at: other for at, other in others.items() if isinstance(other, Refusal)}


def _parse(records: Sequence[Record]) -> tuple[list[Fix], dict[int, Frame | Refusal]]:
    fixes: list[Fix] = []
    others: dict[int, Frame | Refusal] = {}
    remaining: Iterable[Any] = iter(records)
    while True:
        # The loop over good records runs in C. After a failure `extend` has kept what came
        # before, and the iterator stands just past the culprit.
        try:
            fixes.extend(map(decode_fix, remaining))
        except UNREADABLE:
            at = len(fixes) + len(others)
            other = decode_other(records[at])
            if isinstance(other, Fix):
                fixes.append(other)
            else:
                others[at] = other
        else:
            return fixes, others


def _number(keys: Sequence[_Key]) -> tuple[list[_Key], Ints]:
    """The distinct keys, and each key's index among them."""
    index: defaultdict[_Key, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(index.__getitem__, keys), np.int64, len(keys))
    return list(index), codes


def _name_tags(tags: list[Any]) -> tuple[list[str], Ints]:
    distinct, codes = _number(tags)
    if set(map(type, distinct)) <= {str}:
        return distinct, codes
    names, merged = _number(["" if tag is None else str(tag) for tag in distinct])  # 7 is "7".
    return names, merged[codes]


def _seconds(times: Any) -> Floats:
    try:
        return np.fromiter(times, np.float64, len(times))
    except TypeError:
        return np.array([t.timestamp() if type(t) is datetime else t for t in times], np.float64)
