"""Tags, and which cow wears each."""

import re
from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, field_validator

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.fields import Body, Name
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import NameInPath
from herdpulse.api.periods import in_utc
from herdpulse.clock import utc_now
from herdpulse.store import tags
from herdpulse.store.database import snapshot
from herdpulse.store.farms import Farm

router = guarded_router("tags")

_SORT_KEY = TypeAdapter[str](Name)


class Dated(Body):
    """A change of tag, which holds until the tag's next one."""

    since: datetime | None = Field(
        default_factory=utc_now,
        description="Counts from the start of its hour. Left out: now. Null: from the start.",
    )

    @field_validator("since", mode="before")
    @classmethod
    def _is_no_number(cls, value: object) -> object:
        """Read as Unix seconds, 20240301 would quietly move the tag's whole history."""
        if value is not None and not re.match(r"\d{4}-", str(value)):
            raise ValueError("write a date or a time, such as 2024-03-01T05:00:00Z")
        return value

    def start(self, farm: Farm) -> datetime | None:
        """`since`, in UTC."""
        return self.since and in_utc(self.since, farm)


class NewAssignment(Dated):
    """Who wears the tag, and since when."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"cow": "Bella", "since": "2024-03-01T05:00:00Z"}]}
    )

    cow: Name | None = Field(description="A new name adds a cow. Null: the tag is on no cow.")


class Tag(BaseModel):
    """A tag."""

    id: str = Field(examples=["7163"])
    cow: str | None = Field(description="Who wears it now.", examples=["Bella"])
    seen_at: datetime | None = Field(description="The time of its latest fix.")
    assignments: list[tags.Assignment] = Field(description="Oldest first.")


@router.get("/tags")
def list_tags(database: TheDatabase, farm: TheFarm, pager: Paging) -> Page[Tag]:
    """The farm's tags, in order of name."""
    after = pager.resume(_SORT_KEY) or ""
    with snapshot(database) as transaction:
        found = tags.listed(transaction, farm, after=after, limit=pager.rows_needed)
    return pager.page(found, _shown, lambda tag: tag.name)


@router.get("/tags/{tag}")
def get_tag(database: TheDatabase, farm: TheFarm, tag: NameInPath) -> Tag:
    """A tag, with all who have worn it."""
    with snapshot(database) as transaction:
        return _shown(tags.get(transaction, farm, tag))


@router.put("/tags/{tag}")
def assign_tag(database: TheDatabase, farm: TheFarm, tag: NameInPath, new: NewAssignment) -> Tag:
    """Put a tag on a cow, or on none. Stored hours follow it, and her former tag comes off."""
    with database.begin() as transaction:
        tags.assign(transaction, farm, tag, new.cow, new.start(farm))
        return _shown(tags.get(transaction, farm, tag))


def _shown(tag: tags.Tag) -> Tag:
    now = utc_now()
    wearers = [each.cow for each in tag.assignments if each.since is None or each.since <= now]
    return Tag(
        id=tag.name,
        cow=wearers[-1] if wearers else None,
        seen_at=tag.seen_at,
        assignments=tag.assignments,
    )
