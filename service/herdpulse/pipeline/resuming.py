"""Where to go on reading a partition, and what was lost while nobody did."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Bookmark:
    """All before `offset` is stored, of the topic that had this id."""

    topic_id: str
    offset: int


@dataclass(frozen=True, slots=True)
class Extent:
    """What the brokers hold of a partition: the offsets from `first` up to, but not with, `end`."""

    topic_id: str
    first: int
    end: int


@dataclass(frozen=True, slots=True)
class Resumption:
    """The offset to read from.

    Attributes:
        lost: How many messages just before it were deleted unread.
        replaced: Whether this is another log than the one that was being read.
    """

    offset: int
    lost: int = 0
    replaced: bool = False


def resume(extent: Extent, bookmark: Bookmark | None, committed: int | None) -> Resumption:
    """Choose between the database's bookmark and the group's committed offset.

    The earlier wins, since reading twice is harmless. So rewinding the group replays the topic,
    and a database restored from a backup is brought up to date.
    """
    stored = committed if bookmark is None else bookmark.offset
    if stored is None:
        return Resumption(extent.first)
    ids = {extent.topic_id, bookmark.topic_id if bookmark else ""} - {""}
    if len(ids) > 1 or stored > extent.end:
        return Resumption(extent.first, replaced=True)
    offset = max(extent.first, min(stored, committed or 0))
    return Resumption(offset, lost=max(extent.first - stored, 0))
