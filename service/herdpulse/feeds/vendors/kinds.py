"""What a vendor's module provides: a format of file, or a format of message."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import msgspec
import polars as pl

from herdpulse.feeds.delimited import MAX_TITLE_LINES, SEPARATORS, Layout
from herdpulse.feeds.header import Column
from herdpulse.feeds.json_records import UNREADABLE, Record, RefusedError, parse_object
from herdpulse.feeds.message_types import Fix, Refusal
from herdpulse.feeds.rows import Rows
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rejects import Reason

_Message = TypeVar("_Message")


@dataclass(frozen=True, slots=True)
class FileFormat:
    """A table with no header, each of whose rows starts with `marker` and holds a Unix time.

    Attributes:
        holds: The `import` command that reads it; None for a format that is only turned away.
        columns: By role, as the reader of what it holds names them.
        read_hours: Sums a file of hours into each tag's, given its rows and the time now.
    """

    name: str
    holds: str | None
    marker: str
    width: int
    columns: Mapping[str, Column]
    read_hours: Callable[[Iterable[Rows], float | None], Hours] | None = None

    def layout(self, lines: pl.DataFrame) -> Layout | None:
        """How to cut a table that starts with these lines; None if it is not of this format."""
        row = re.compile(rf'\s*"?{self.marker}"?\s*([{SEPARATORS}]).*[0-9]{{13}}', re.IGNORECASE)
        for text in lines["text"].head(MAX_TITLE_LINES):
            found = row.match(text)
            if found and text.rstrip(found[1] + " ").count(found[1]) == self.width - 1:
                columns = {"marker": Column(0, "the kind", None), **self.columns}
                return Layout(found[1], self.width, columns, 0, self.name, self.marker)
        return None


class MessageFormat(Generic[_Message]):
    """JSON objects of one type, which `translate` turns into fixes.

    `translate` returns None for a message that rightly holds no position, and may raise
    `RefusedError`. `key` is a field that tells the format from all others. A list of messages may
    stand in an object, under the key `wrapper`.
    """

    def __init__(
        self,
        message: type[_Message],
        translate: Callable[[_Message], Fix | None],
        *,
        key: str,
        wrapper: str | None = None,
    ) -> None:
        self.key = key
        self.wrapper = wrapper
        self._message = message
        self._translate = translate
        self._decode = msgspec.json.Decoder(message, strict=False).decode

    def read(self, record: Record) -> Fix | Refusal | None:
        """Read one message. Never raises."""
        try:
            return self._translate(self._parse(record))
        except RefusedError as error:
            return Refusal(error.reason, str(error))

    def _parse(self, record: Record) -> _Message:
        try:
            return self._decode(record or b"null")
        except UNREADABLE:
            fields: Any = parse_object(record)
        try:
            return msgspec.convert(fields, self._message, strict=False)
        except UNREADABLE as error:
            raise RefusedError(Reason.INVALID, str(error)) from None
