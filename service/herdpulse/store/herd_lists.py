"""Stores a herd list: cows, their names, and dated assignments of their tags."""

from collections.abc import Sequence

from sqlalchemy import bindparam, update

from herdpulse.pipeline.herd_list import Listing
from herdpulse.store import names, progress, tags
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import cows


def put(transaction: Transaction, farm: Farm, listings: Sequence[Listing]) -> None:
    """Add what the list says; what it leaves out stays as it is. A cow's last name listed wins."""
    progress.claim(transaction, farm.id, wait=True)
    cow_ids = names.ensure(transaction, cows, farm.id, {listing.cow for listing in listings})
    if called := {each.cow: each.nickname for each in listings if each.nickname}:
        transaction.execute(
            update(cows).where(cows.c.id == bindparam("cow")).values(nickname=bindparam("called")),
            [{"cow": cow_ids[cow], "called": nickname} for cow, nickname in called.items()],
        )
    stored = {tag.name: tag.assignments for tag in tags.listed(transaction, farm)}
    # Oldest first, since each takes off the tag that the cow wore until then.
    for each in sorted(listings, key=lambda each: each.since.timestamp() if each.since else 0):
        if each.tag and tags.Assignment(each.since, each.cow) not in stored.get(each.tag, ()):
            tags.assign(transaction, farm, each.tag, each.cow, each.since)


def rewriting(transaction: Transaction, farm: Farm, listings: Sequence[Listing]) -> list[Listing]:
    """The undated rows that would replace another pairing of their tag or cow, from the start.

    A tag that only stands as a cow of its own name is no pairing.
    """
    first_wearer = {
        tag.name: first.cow
        for tag in tags.listed(transaction, farm)
        if (first := tag.assignments[0]).since is None and first.cow not in (None, tag.name)
    }
    first_tag = {cow: tag for tag, cow in first_wearer.items()}
    return [
        each
        for each in listings
        if each.tag and each.since is None
        if first_wearer.get(each.tag, each.cow) != each.cow
        or first_tag.get(each.cow, each.tag) != each.tag
    ]
