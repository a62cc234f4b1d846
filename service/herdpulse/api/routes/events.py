"""The farm's own records: heats, calvings, illnesses and handling."""

import datetime as dt
from typing import Annotated

from fastapi import Query
from pydantic import BaseModel, Field, TypeAdapter, field_validator

from herdpulse.api.access import TheDatabase, TheFarm, guarded_router
from herdpulse.api.fields import Body, Id, Name
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import IdInPath
from herdpulse.api.periods import ThePeriod
from herdpulse.pipeline import events as recorded
from herdpulse.pipeline.events import EventKind
from herdpulse.store import events
from herdpulse.store.database import snapshot
from herdpulse.store.events import EventFilter

router = guarded_router("events")

_SORT_KEY = TypeAdapter[tuple[dt.date, int]](tuple[dt.date, Id])
_YEARS = range(2000, 2100)


class NewEvent(Body):
    """What happened to a cow, on a day of the farm's calendar."""

    cow: Name
    date: dt.date = Field(examples=["2024-03-01"])
    kind: EventKind
    note: str | None = Field(
        default=None, max_length=2000, pattern=r"^[^\x00]*$", examples=["Left hind foot."]
    )

    @field_validator("date")
    @classmethod
    def _is_plausible(cls, day: dt.date) -> dt.date:
        if day.year not in _YEARS:
            raise ValueError(f"the year must be from {_YEARS[0]} to {_YEARS[-1]}")
        return day


class Event(BaseModel):
    """A record."""

    id: int = Field(examples=[7])
    cow: str = Field(examples=["7163"])
    date: dt.date
    kind: EventKind
    note: str | None


@router.get("/events")
def list_events(
    database: TheDatabase,
    farm: TheFarm,
    period: ThePeriod,
    pager: Paging,
    kind: Annotated[list[EventKind], Query(default_factory=list, description="May be repeated.")],
    cow: Name | None = None,
) -> Page[Event]:
    """The records of the farm's days that overlap the period, newest first."""
    first_day, last_day = (
        moment.astimezone(farm.settings.timezone).date()
        for moment in (period.since, period.until - dt.timedelta.resolution)
    )
    wanted = EventFilter(cow, kind, first_day, last_day)
    after = pager.resume(_SORT_KEY)
    with snapshot(database) as transaction:
        found = events.listed(transaction, farm, wanted, after=after, limit=pager.rows_needed)
    return pager.page(found, _shown, lambda record: (record.event.day, record.id))


@router.post("/events", status_code=201)
def add_event(database: TheDatabase, farm: TheFarm, new: NewEvent) -> Event:
    """Record an event; a new name adds a cow. Recording it again only updates the note."""
    event = recorded.Event(new.cow, new.date, new.kind)
    with database.begin() as transaction:
        return _shown(events.add(transaction, farm, event, new.note))


@router.delete("/events/{id}", status_code=204)
def remove_event(database: TheDatabase, farm: TheFarm, event_id: IdInPath) -> None:
    """Delete a record."""
    with database.begin() as transaction:
        events.remove(transaction, farm, event_id)


def _shown(record: events.Record) -> Event:
    event = record.event
    return Event(id=record.id, cow=event.cow, date=event.day, kind=event.kind, note=record.note)
