"""Turns a batch of records into columns. This is the hottest path of the service.

Each record is parsed on its own. Joining them into one document would let a malformed record
swallow or forge its neighbours. Messages are packed into arrays a few at a time, while their
objects are still in the processor's cache.
"""

import struct
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.feeds.json_records import UNREADABLE, Record
from herdpulse.feeds.message_types import Fix, Frame, Refusal, decode_fix, decode_other

_RECORDS_AT_ONCE = 1000


@dataclass(frozen=True, slots=True)
class Columns:
    """Unchecked fixes of any farms: single fixes first, then those of frames, farm by farm.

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
    packer = _Packer()
    for first in range(0, len(records), _RECORDS_AT_ONCE):
        _parse(records[first : first + _RECORDS_AT_ONCE], first, packer)
    return packer.columns(), packer.refusals


def vendor_columns(
    records: Sequence[Record], read: Callable[[Record], Fix | Refusal | None]
) -> tuple[Columns, dict[int, Refusal]]:
    """The same for a vendor's messages. Those that `read` makes None of are in neither result."""
    packer, messages = _Packer(), list(map(read, records))
    fixes = {at: each for at, each in enumerate(messages) if isinstance(each, Fix)}
    packer.add_fixes(list(fixes.values()), np.fromiter(fixes, np.int64))
    refusals = {at: each for at, each in enumerate(messages) if isinstance(each, Refusal)}
    return packer.columns(), refusals


class _Part(NamedTuple):
    """The columns of some single fixes, or of one frame."""

    tag: Ints
    t: Floats
    x: Floats
    y: Floats


class _Packer:
    """Collects messages as arrays, numbering farms and tags as it meets them."""

    def __init__(self) -> None:
        self.refusals: dict[int, Refusal] = {}
        self._farms: defaultdict[str | None, int] = defaultdict(count().__next__)
        self._tags: defaultdict[Any, int] = defaultdict(count().__next__)
        self._singles: list[tuple[Ints, Ints, _Part]] = []
        self._frames: list[tuple[int, int, _Part]] = []
        self._last_tags: dict[int, tuple[Sequence[Any], Ints]] = {}

    def add_fixes(self, fixes: list[Fix], record: Ints) -> None:
        part = _Part(
            _numbers(self._tags, [fix.tag for fix in fixes]),
            _floats([fix.t for fix in fixes]),
            _floats([fix.x for fix in fixes]),
            _floats([fix.y for fix in fixes]),
        )
        self._singles.append((_numbers(self._farms, [fix.farm for fix in fixes]), record, part))

    def add_frame(self, frame: Frame, at: int) -> None:
        farm = self._farms[frame.farm]
        # A gateway mostly lists the same tags as last time, and comparing is quicker than hashing.
        if farm not in self._last_tags or self._last_tags[farm][0] != frame.tag:
            self._last_tags[farm] = frame.tag, _numbers(self._tags, frame.tag)
        tag = self._last_tags[farm][1]
        t = _floats(frame.t) if isinstance(frame.t, list) else _floats([frame.t]).repeat(len(tag))
        self._frames.append((farm, at, _Part(tag, t, _floats(frame.x), _floats(frame.y))))

    def columns(self) -> Columns:
        self.add_fixes([], np.empty(0, np.int64))  # So that there is something to join.
        farms, records, parts = zip(*self._singles, strict=True)
        frames = sorted(self._frames, key=itemgetter(0))
        of_frame = np.array([(farm, at, len(part.t)) for farm, at, part in frames], np.int64)
        frame_farm, frame_record, size = of_frame.reshape(-1, 3).T
        farm = np.concatenate([*farms, frame_farm.repeat(size)])
        record = np.concatenate([*records, frame_record.repeat(size)])
        tag, t, x, y = map(np.concatenate, zip(*parts, *map(itemgetter(2), frames), strict=True))
        tags = list(self._tags)
        if not set(map(type, tags)) <= {str}:
            names: defaultdict[str, int] = defaultdict(count().__next__)  # 7 is "7".
            tag = _numbers(names, ["" if each is None else str(each) for each in tags])[tag]
            tags = list(names)
        return Columns(record, list(self._farms), farm, tags, tag, t, x, y)


def _parse(records: Sequence[Record], first: int, packer: _Packer) -> None:
    fixes: list[Fix] = []
    others: list[int] = []
    remaining: Iterable[Any] = iter(records)
    while len(fixes) + len(others) < len(records):
        # The loop over good records runs in C. After a failure `extend` has kept what came
        # before, and the iterator stands just past the culprit.
        try:
            fixes.extend(map(decode_fix, remaining))
        except UNREADABLE:
            at = len(fixes) + len(others)
            other = decode_other(records[at])
            if isinstance(other, Fix):
                fixes.append(other)
                continue
            others.append(at)
            if isinstance(other, Frame):
                packer.add_frame(other, first + at)
            else:
                packer.refusals[first + at] = other
    packer.add_fixes(fixes, first + np.delete(np.arange(len(records)), others))


def _numbers(numbering: defaultdict[Any, int], keys: Sequence[Any]) -> Ints:
    """The number of each key. `itemgetter` and `struct` are twice as quick as `np.fromiter`."""
    numbers = itemgetter(*keys)(numbering) if len(keys) > 1 else map(numbering.__getitem__, keys)
    return np.frombuffer(struct.pack(f"{len(keys)}q", *numbers), np.int64)


def _floats(values: Sequence[Any]) -> Floats:
    """Numbers as they are, moments as Unix seconds, and None as NaN."""
    try:
        return np.frombuffer(struct.pack(f"{len(values)}d", *values))
    except struct.error:
        return np.array([v.timestamp() if type(v) is datetime else v for v in values], np.float64)
