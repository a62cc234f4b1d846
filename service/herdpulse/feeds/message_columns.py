"""Turns a batch of records into each farm's columns. This is the hottest path of the service.

Each record is parsed on its own. Joining them into one document would let a malformed record
swallow or forge its neighbours. Messages are packed into arrays a few at a time, while their
objects are still in the processor's cache.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from herdpulse.arrays import Ints
from herdpulse.feeds.farm_columns import Columns, FarmPacker, Part
from herdpulse.feeds.json_records import UNREADABLE, Record
from herdpulse.feeds.message_types import (
    Fix,
    Frame,
    Refusal,
    decode_carefully,
    decode_fix,
    skim_frame,
)
from herdpulse.feeds.packing import floats, new_numbering, numbers
from herdpulse.pipeline.numbering import distinct

Parsed: TypeAlias = tuple[dict[str | None, Columns], dict[int, Refusal]]
"""The fixes by the farm that they name, and the records that are no message by their place."""

_RECORDS_AT_ONCE = 1000


def to_columns(records: Sequence[Record], default_farm: str | None = None) -> Parsed:
    """Parse the project's own messages."""
    packer = _Packer(default_farm)
    for first in range(0, len(records), _RECORDS_AT_ONCE):
        _parse(records[first : first + _RECORDS_AT_ONCE], first, packer)
    return packer.columns(), packer.refusals


def vendor_columns(
    records: Sequence[Record], read: Callable[[Record], Fix | Refusal | None], default_farm: str
) -> Parsed:
    """Parse a vendor's messages. Those that `read` makes None of are in neither result."""
    packer, messages = _Packer(default_farm), list(map(read, records))
    fixes = {at: each for at, each in enumerate(messages) if isinstance(each, Fix)}
    packer.add_fixes(list(fixes.values()), np.fromiter(fixes, np.int64))
    refusals = {at: each for at, each in enumerate(messages) if isinstance(each, Refusal)}
    return packer.columns(), refusals


class _Packer:
    """Hands each frame to its farm at once. Single fixes are shared out together, at the end."""

    def __init__(self, default_farm: str | None) -> None:
        self.refusals: dict[int, Refusal] = {}
        self._default_farm = default_farm
        self._by_farm: defaultdict[str | None, FarmPacker] = defaultdict(FarmPacker)
        self._farms, self._tags = new_numbering(), new_numbering()
        self._singles: list[tuple[Ints, Ints, Part]] = []

    def of(self, farm: str | None) -> FarmPacker:
        return self._by_farm[self._default_farm if farm is None else farm]

    def add_fixes(self, fixes: list[Fix], record: Ints) -> None:
        if fixes:
            part = Part(
                numbers(self._tags, [fix.tag for fix in fixes]),
                floats([fix.t for fix in fixes]),
                floats([fix.x for fix in fixes]),
                floats([fix.y for fix in fixes]),
            )
            self._singles.append((numbers(self._farms, [fix.farm for fix in fixes]), record, part))

    def columns(self) -> dict[str | None, Columns]:
        if self._singles:
            self._share_out_singles()
        return {farm: packer.columns() for farm, packer in self._by_farm.items() if packer.size}

    def _share_out_singles(self) -> None:
        farms, records, parts = zip(*self._singles, strict=True)
        farm, record, whole = np.concatenate(farms), np.concatenate(records), Part.joined(parts)
        # numpy sorts small integers by radix, in linear time.
        order = np.argsort(farm.astype(np.min_scalar_type(len(self._farms))), kind="stable")
        edges, names = [0, *np.bincount(farm).cumsum().tolist()], list(self._tags)
        for name, (start, end) in zip(self._farms, pairwise(edges), strict=True):
            rows = order[start:end]
            used, tag = distinct(whole.tag[rows])
            part = Part(tag, whole.t[rows], whole.x[rows], whole.y[rows])
            self.of(name).add_singles([names[each] for each in used.tolist()], part, record[rows])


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
            if fix := _parse_other(records[at], first + at, packer):
                fixes.append(fix)
            else:
                others.append(at)
    packer.add_fixes(fixes, first + np.delete(np.arange(len(records)), others))


def _parse_other(record: Record, at: int, packer: _Packer) -> Fix | None:
    """Pack a frame or a refusal. A fix that took care to read is returned instead."""
    try:
        skimmed = skim_frame(record or b"")
        packer.of(skimmed.farm).add_skimmed(skimmed, at)
    except UNREADABLE:
        match decode_carefully(record):
            case Fix() as fix:
                return fix
            case Frame() as frame:
                packer.of(frame.farm).add_frame(frame, at)
            case refusal:
                packer.refusals[at] = refusal
    return None
