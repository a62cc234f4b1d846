"""The farm's own records: heats, calvings, illnesses and handling."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from sqlalchemy import delete, func, select, tuple_
from sqlalchemy.dialects.postgresql import insert

from herdpulse.errors import NotFoundError
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.names import check_name
from herdpulse.pipeline.times import start_of
from herdpulse.store import names, tuning
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import cows, events


@dataclass(frozen=True, slots=True)
class Record:
    """A stored event."""

    id: int
    event: Event
    note: str | None


@dataclass(frozen=True, slots=True)
class EventFilter:
    """Which records to list. `first_day` and `last_day` are both included."""

    cow: str | None = None
    kinds: Collection[EventKind] = ()
    first_day: date | None = None
    last_day: date | None = None


def add(transaction: Transaction, farm: Farm, event: Event, note: str | None = None) -> Record:
    """Record one event, adding the cow if she is new. Recording it again only updates the note."""
    cow_id = names.ensure(transaction, cows, farm.id, [check_name(event.cow)])[event.cow]
    row = transaction.execute(
        insert(events)
        .values(_of_farm(transaction, farm))
        .values(cow_id=cow_id, day=event.day, kind=event.kind, note=note)
        .on_conflict_do_update(
            index_elements=("cow_id", "day", "kind"),
            set_={"note": func.coalesce(note, events.c.note)},
        )
        .returning(events.c.id, events.c.note)
    ).one()
    return Record(row.id, event, row.note)


def add_all(transaction: Transaction, farm: Farm, many: Collection[Event]) -> None:
    """Record many events; those already recorded stay as they are."""
    if not many:
        return
    cow_ids = names.ensure(transaction, cows, farm.id, {event.cow for event in many})
    transaction.execute(
        insert(events).values(_of_farm(transaction, farm)).on_conflict_do_nothing(),
        [{"cow_id": cow_ids[e.cow], "day": e.day, "kind": e.kind} for e in sorted(many)],
    )


def remove(transaction: Transaction, farm: Farm, event_id: int) -> None:
    """Delete a record. Raises `NotFoundError`."""
    chosen = delete(events).where(events.c.farm_id == farm.id, events.c.id == event_id)
    if not transaction.execute(chosen).rowcount:
        raise NotFoundError(f"farm {farm.name!r} has no event {event_id}")


def listed(
    transaction: Transaction,
    farm: Farm,
    wanted: EventFilter,
    *,
    after: tuple[date, int] | None = None,
    limit: int | None = None,
) -> list[Record]:
    """Records, newest first. `after` is the day and id of the last one already seen."""
    query = select(events, cows.c.name.label("cow")).join(cows).where(events.c.farm_id == farm.id)
    if wanted.cow is not None:
        query = query.where(cows.c.name == wanted.cow)
    if wanted.kinds:
        query = query.where(events.c.kind.in_(wanted.kinds))
    if wanted.first_day is not None:
        query = query.where(events.c.day >= wanted.first_day)
    if wanted.last_day is not None:
        query = query.where(events.c.day <= wanted.last_day)
    if after is not None:
        query = query.where(tuple_(events.c.day, events.c.id) < after)
    query = query.order_by(events.c.day.desc(), events.c.id.desc()).limit(limit)
    return [
        Record(row.id, Event(row.cow, row.day, EventKind(row.kind)), row.note)
        for row in transaction.execute(query)
    ]


def _of_farm(transaction: Transaction, farm: Farm) -> dict[str, object]:
    return {"farm_id": farm.id, "known_from": start_of(tuning.next_hour(transaction, farm.id))}
