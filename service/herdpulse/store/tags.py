"""Tags, and the dated record of which cow wears each."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, ScalarSelect, func, select, update
from sqlalchemy.dialects.postgresql import insert

from herdpulse.errors import NotFoundError
from herdpulse.pipeline.names import check_name, is_name
from herdpulse.pipeline.times import hour_of, start_of
from herdpulse.store import names, progress
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import assignments, cows, hours, positions, tags

_ALWAYS = start_of(progress.THE_BEGINNING)


@dataclass(frozen=True, slots=True)
class Assignment:
    """From `since` (None: from the start) the tag is on `cow` (None: on no cow)."""

    since: datetime | None
    cow: str | None


@dataclass(frozen=True, slots=True)
class Tag:
    """A tag with its assignments, oldest first."""

    name: str
    seen_at: datetime | None
    assignments: list[Assignment]


def wearer(tag_id: ColumnElement[Any], moment: ColumnElement[Any] | datetime) -> ScalarSelect[Any]:
    """In SQL, the id of the cow that wears a tag at some moment."""
    dated = assignments.alias()
    return (
        select(dated.c.cow_id)
        .where(dated.c.tag_id == tag_id, dated.c.since <= moment)
        .order_by(dated.c.since.desc())
        .limit(1)
        .correlate_except(dated)
        .scalar_subquery()
    )


def register(transaction: Transaction, farm: Farm, wanted: Collection[str]) -> dict[str, int]:
    """The ids of the farm's tags, after adding each new one as a cow of the same name.

    Tags beyond `names.MAX_PER_FARM` are not added, and are absent from the result.
    """
    known = names.ids(transaction, tags, farm.id)
    new = [name for name in wanted if name not in known]
    if new:
        taken = max(len(known), len(names.ids(transaction, cows, farm.id)))
        new = new[: max(0, names.MAX_PER_FARM - taken)]
    if new:
        cow_ids = names.ensure(transaction, cows, farm.id, new)
        known |= names.ensure(transaction, tags, farm.id, new)
        transaction.execute(
            insert(assignments).values(since=_ALWAYS).on_conflict_do_nothing(),
            [{"tag_id": known[name], "cow_id": cow_ids[name]} for name in sorted(new)],
        )
    return known


def assign(
    transaction: Transaction, farm: Farm, tag: str, cow: str | None, since: datetime | None
) -> None:
    """Put a tag on a cow, or on none, from the hour that holds `since` (None: from the start).

    It holds until the tag's next assignment. Whatever other tag the cow wore then comes off. Stored
    hours follow and are analysed again. Waits for an analysis of the farm that is under way.
    """
    first_hour = progress.THE_BEGINNING if since is None else max(hour_of(since), 0)
    start = start_of(first_hour)
    progress.claim(transaction, farm.id, wait=True)

    wearers: dict[int, int | None] = {}
    cow_id = None
    if cow is not None:
        cow_id = names.ensure(transaction, cows, farm.id, [check_name(cow)])[cow]
        worn = select(assignments.c.tag_id).where(
            assignments.c.cow_id == cow_id, wearer(assignments.c.tag_id, start) == cow_id
        )
        wearers = dict.fromkeys(transaction.scalars(worn))
    tag_id = names.ensure(transaction, tags, farm.id, [check_name(tag)])[tag]
    wearers[tag_id] = cow_id

    dated = insert(assignments).values(since=start)
    transaction.execute(
        dated.on_conflict_do_update(
            constraint=assignments.primary_key, set_={"cow_id": dated.excluded.cow_id}
        ),
        [{"tag_id": worn_id, "cow_id": wearer_id} for worn_id, wearer_id in wearers.items()],
    )
    moved = transaction.execute(
        update(hours)
        .where(hours.c.farm_id == farm.id, hours.c.hour >= start, hours.c.tag_id.in_(wearers))
        .values(cow_id=wearer(hours.c.tag_id, hours.c.hour))
    )
    if moved.rowcount:
        progress.revise(transaction, farm.id, first_hour)


def worn_by(transaction: Transaction, cow_id: int, moment: datetime | None) -> list[str]:
    """The tags that a cow wears at some moment (None: at the start)."""
    ever = select(assignments.c.tag_id).where(assignments.c.cow_id == cow_id)
    then = wearer(tags.c.id, moment or _ALWAYS) == cow_id
    return list(transaction.scalars(select(tags.c.name).where(tags.c.id.in_(ever), then)))


def get(transaction: Transaction, farm: Farm, name: str) -> Tag:
    """The tag called `name`. Raises `NotFoundError`."""
    found = listed(transaction, farm, name=name) if is_name(name) else []
    if not found:
        raise NotFoundError(f"farm {farm.name!r} has no tag {name!r}")
    return found[0]


def listed(
    transaction: Transaction,
    farm: Farm,
    *,
    name: str | None = None,
    after: str = "",
    limit: int | None = None,
) -> list[Tag]:
    """The farm's tags in order of name, or just the one called `name`."""
    query = (
        select(
            tags.c.name,
            positions.c.seen_at,
            func.array_agg(assignments.c.since).aggregate_order_by(assignments.c.since),
            func.array_agg(cows.c.name).aggregate_order_by(assignments.c.since),
        )
        .select_from(tags.join(assignments).outerjoin(cows).outerjoin(positions))
        .where(tags.c.farm_id == farm.id, tags.c.name > after)
        .group_by(tags.c.name, positions.c.seen_at)
        .order_by(tags.c.name)
        .limit(limit)
    )
    if name is not None:
        query = query.where(tags.c.name == name)
    return [
        Tag(
            tag,
            seen_at,
            [
                Assignment(None if since == _ALWAYS else since, cow)
                for since, cow in zip(dates, wearers, strict=True)
            ],
        )
        for tag, seen_at, dates, wearers in transaction.execute(query)
    ]
