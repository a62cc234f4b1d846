"""ADE's collections: numbered pages, with links between them."""

import math
from dataclasses import dataclass
from typing import Annotated, Generic, TypeAlias, TypeVar
from urllib.parse import quote, urlencode

from fastapi import Depends, Query, Request
from pydantic import Field

from herdpulse.api.access import TheSettings
from herdpulse.api.icar.resources import IcarModel
from herdpulse.api.paging import DEFAULT_LIMIT, MAX_LIMIT

_MAX_PAGE = 2**31 - 1

Member = TypeVar("Member")


class IcarView(IcarModel):
    """Where a page stands in its collection."""

    total_items: int
    total_pages: int
    page_size: int
    current_page: int
    first: str
    prev: str | None = None
    next: str | None = Field(default=None, description="Absent on the last page.")
    last: str


class IcarCollection(IcarModel, Generic[Member]):
    """One page of a collection."""

    view: IcarView
    member: list[Member]


@dataclass(frozen=True, slots=True)
class NumberedPage:
    """The page that a request asks for. `url` and `filters` are what its links have in common."""

    number: int
    size: int
    url: str
    filters: dict[str, str]

    @property
    def offset(self) -> int:
        """How many members the pages before it hold."""
        return (self.number - 1) * self.size

    def view(self, total: int, *, more: bool, after: int | None = None) -> IcarView:
        """Describe the page. If `more` follow, the link to them resumes `after` a member's id."""
        pages = max(1, math.ceil(total / self.size))
        return IcarView(
            total_items=total,
            total_pages=pages,
            page_size=self.size,
            current_page=self.number,
            first=self._link(1),
            prev=self._link(min(self.number - 1, pages)) if self.number > 1 else None,
            next=self._link(self.number + 1, after) if more else None,
            last=self._link(pages),
        )

    def _link(self, number: int, after: int | None = None) -> str:
        query: dict[str, object] = {**self.filters, "pageSize": self.size, "currentPage": number}
        if after is not None:
            query["after"] = after
        return f"{self.url}?{urlencode(query)}"


async def _page(
    request: Request,
    settings: TheSettings,
    number: Annotated[int, Query(alias="currentPage", ge=1, le=_MAX_PAGE)] = 1,
    size: Annotated[int, Query(alias="pageSize", ge=1, le=MAX_LIMIT)] = DEFAULT_LIMIT,
) -> NumberedPage:
    root = str(settings.public_url or request.base_url).rstrip("/")
    filters = {name: value for name, value in request.query_params.items() if name != "after"}
    return NumberedPage(number, size, root + quote(request.scope["path"], safe="/%"), filters)


ThePage: TypeAlias = Annotated[NumberedPage, Depends(_page)]
