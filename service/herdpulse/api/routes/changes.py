"""The change feed, for pollers."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import Query
from pydantic import BaseModel, Field, TypeAdapter

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.fields import Id
from herdpulse.api.paging import Paging
from herdpulse.store import changes
from herdpulse.store.changes import Change
from herdpulse.store.database import snapshot
from herdpulse.store.published import Alert

router = guarded_router("alerts")

_SORT_KEY = TypeAdapter[int](Id)


class ChangedAlert(Alert):
    """An alert as one change left it."""

    type: Change
    changed_at: datetime


class Changes(BaseModel):
    """The changes since a cursor."""

    items: list[ChangedAlert]
    next: str = Field(description="The `cursor` of the next request. Never null; never expires.")
    more: bool = Field(description="Whether further changes are waiting already.")


@router.get("/alerts/changes")
def list_changes(
    database: TheDatabase,
    farm: TheFarm,
    pager: Paging,
    start: Annotated[
        Literal["beginning", "now"], Query(description="Where to start if there is no cursor.")
    ] = "beginning",
) -> Changes:
    """Every change to an alert, once and in order."""
    after = pager.resume(_SORT_KEY)
    with snapshot(database) as transaction:
        if after is None:
            after = changes.latest(transaction, farm) if start == "now" else 0
        found = changes.listed(transaction, farm, after=after, limit=pager.rows_needed)
    entries = found[: pager.limit]
    return Changes(
        items=[
            ChangedAlert(**dict(entry.alert), type=entry.type, changed_at=entry.changed_at)
            for entry in entries
        ],
        next=pager.cursor_at(entries[-1].id if entries else after),
        more=len(found) > len(entries),
    )
