"""Lists come in pages. A cursor holds the sort key at which the next page resumes."""

import base64
import zlib
from collections.abc import Callable, Sequence
from typing import Annotated, Generic, TypeAlias, TypeVar

from fastapi import Depends, Query, Request
from pydantic import BaseModel, Field, TypeAdapter
from pydantic_core import to_json

from herdpulse.errors import InputError

DEFAULT_LIMIT = 1000
MAX_LIMIT = 10_000

_CHECK_BYTES = 4

Item = TypeVar("Item")
Row = TypeVar("Row")
SortKey = TypeVar("SortKey")


class Page(BaseModel, Generic[Item]):
    """Part of a list."""

    items: list[Item]
    next: str | None = Field(description="The `cursor` of the next page; null on the last.")


class Pager:
    """The page that a request asks for."""

    def __init__(self, path: str, limit: int, cursor: str | None) -> None:
        self.limit = limit
        self._path = path
        self._cursor = cursor

    @property
    def rows_needed(self) -> int:
        """How many rows to fetch: one beyond the page shows that another page follows."""
        return self.limit + 1

    def resume(self, key_type: TypeAdapter[SortKey]) -> SortKey | None:
        """The sort key in the cursor; None on the first page. Raises `InputError`."""
        if not self._cursor:
            return None
        try:
            packed = base64.urlsafe_b64decode(self._cursor + "==")
            key = key_type.validate_json(packed[_CHECK_BYTES:])
        except ValueError:
            key = None
        if key is None or self.cursor_at(key) != self._cursor:
            raise InputError(
                "query.cursor: it is damaged, or of another list: pass `next` back unchanged"
            )
        return key

    def cursor_at(self, key: object) -> str | None:
        """The cursor for a sort key, or None for none. A checksum ties it to this list."""
        if key is None:
            return None
        text = to_json(key)
        check = zlib.crc32(self._path.encode() + text).to_bytes(_CHECK_BYTES)
        return base64.urlsafe_b64encode(check + text).decode().rstrip("=")

    def page(
        self, rows: Sequence[Row], show: Callable[[Row], Item], key: Callable[[Row], object]
    ) -> Page[Item]:
        """The page of `rows`, of which up to `rows_needed` were fetched."""
        shown = rows[: self.limit]
        last = key(shown[-1]) if len(rows) > self.limit else None
        return Page(items=[show(row) for row in shown], next=self.cursor_at(last))


async def _pager(
    request: Request,
    limit: Annotated[
        int, Query(ge=1, le=MAX_LIMIT, description="The most items on a page.")
    ] = DEFAULT_LIMIT,
    cursor: Annotated[str | None, Query(description="`next` of the page before.")] = None,
) -> Pager:
    return Pager(request.scope["path"], limit, cursor)


Paging: TypeAlias = Annotated[Pager, Depends(_pager)]
