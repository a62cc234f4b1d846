"""One farm's messages of a batch, gathered into columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.feeds.message_types import Frame, SkimmedFrame, Tag, check_lengths, decode_tags
from herdpulse.feeds.packing import floats, new_numbering, numbers, repeated


class Part(NamedTuple):
    """The columns of some single fixes, or of one frame."""

    tag: Ints
    t: Floats
    x: Floats
    y: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """One or more parts, end to end."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True, slots=True)
class Columns:
    """Unchecked fixes. `tag` indexes `tags`, where null is the empty name. A null number is NaN.

    Attributes:
        sources: For each run of rows, how many they are and the place of their records in the
            batch: one for a frame, or one for each row.
    """

    tags: list[str]
    tag: Ints
    t: Floats
    x: Floats
    y: Floats
    sources: list[tuple[int, int | Ints]]

    def records(self) -> Ints:
        """The place of each row's record in the batch."""
        return np.concatenate([np.full(size, record) for size, record in self.sources])


class FarmPacker:
    """Collects a farm's messages as arrays, numbering its tags as it meets them."""

    def __init__(self) -> None:
        self.size = 0
        self._tags = new_numbering()
        self._tags_by_text: dict[bytes, Ints] = {}
        self._parts: list[Part] = []
        self._sources: list[tuple[int, int | Ints]] = []

    def add_singles(self, tags: Sequence[Tag], part: Part, record: Ints) -> None:
        """Add fixes whose `tag` indexes `tags`."""
        self._add(part._replace(tag=numbers(self._tags, tags)[part.tag]), record)

    def add_frame(self, frame: Frame, at: int) -> None:
        """Add the frame of the record at some place."""
        self._add(_part(frame, numbers(self._tags, frame.tag)), at)

    def add_skimmed(self, frame: SkimmedFrame, at: int) -> None:
        """The same, or raise one of `UNREADABLE` if its tags do not fit."""
        # A gateway mostly lists the same tags as before, which then need no parsing.
        text = bytes(frame.tag)
        if (tag := self._tags_by_text.get(text)) is None:
            tag = self._tags_by_text[text] = numbers(self._tags, decode_tags(text))
        check_lengths(frame, len(tag))
        self._add(_part(frame, tag), at)

    def columns(self) -> Columns:
        """All that was added, which must be something."""
        self._parts = [Part.joined(self._parts)]  # Frees the pieces before the next farm's turn.
        tag, t, x, y = self._parts[0]
        tags = list(self._tags)
        if not set(map(type, tags)) <= {str}:
            names = new_numbering()  # 7 is "7".
            tag = numbers(names, ["" if each is None else str(each) for each in tags])[tag]
            tags = list(names)
        return Columns(tags, tag, t, x, y, self._sources)

    def _add(self, part: Part, record: int | Ints) -> None:
        self.size += len(part.tag)
        self._parts.append(part)
        self._sources.append((len(part.tag), record))


def _part(frame: Frame | SkimmedFrame, tag: Ints) -> Part:
    t = floats(frame.t) if isinstance(frame.t, list) else repeated(frame.t, len(tag))
    return Part(tag, t, floats(frame.x), floats(frame.y))
