"""Checks the columns of a batch of messages, and shares the good fixes out by farm."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from herdpulse.arrays import Bools, Ints
from herdpulse.feeds.checks import untimely
from herdpulse.feeds.json_records import Record, excerpt
from herdpulse.feeds.message_columns import Columns
from herdpulse.feeds.message_types import Refusal
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.names import MAX_NAME_CHARS, is_farm_id, is_name
from herdpulse.pipeline.numbering import distinct
from herdpulse.pipeline.rejects import Reason, Rejects, Sample

NO_FIXES = Fixes((), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True, slots=True)
class Decoded:
    """One farm's good fixes, and the tally of what was refused.

    `without_position` counts the messages in which a vendor says that it found none.
    """

    fixes: Fixes
    rejects: Rejects
    without_position: int = 0


def check_columns(
    records: Sequence[Record],
    columns: Columns,
    refusals: dict[int, Refusal],
    addressee: str | None,
    now_s: float,
    place: Callable[[int], str],
) -> dict[str | None, Decoded]:
    """Sort the good from the bad for the farm `addressee` alone, or for every farm if None."""

    def owner_of(farm: str | None) -> str | None:
        return addressee or (farm if farm and is_farm_id(farm) else None)

    def samples(rows: Ints, why: str) -> Iterator[Sample]:
        for row in rows:
            at, tag = columns.record[row], columns.tags[columns.tag[row]][:MAX_NAME_CHARS]
            yield Sample(f"{place(at)}tag {tag!r}: {why}", excerpt(records[at]))

    rejects: defaultdict[str | None, Rejects] = defaultdict(Rejects)
    for at, refusal in refusals.items():
        sample = Sample(place(at) + refusal.detail, excerpt(records[at]))
        rejects[owner_of(refusal.farm)].add(refusal.reason, 1, [sample])

    owner_of_farm = [owner_of(farm) for farm in columns.farms]
    owners = {owner: index for index, owner in enumerate(dict.fromkeys(owner_of_farm))}
    owner = np.array([owners[each] for each in owner_of_farm], np.int64)[columns.farm]
    names = list(owners)

    good = np.ones(len(owner), np.bool_)
    for bad, reason, why in _faults(columns, owner_of_farm, addressee, now_s):
        rows = np.flatnonzero(bad & good)
        good[rows] = False
        for index in np.unique(owner[rows]) if len(rows) else ():
            own = rows[owner[rows] == index]
            rejects[names[index]].add(reason, len(own), samples(own, why))

    fixes = {names[index]: part for index, part in _by_owner(columns, owner, good)}
    return {farm: Decoded(fixes.get(farm, NO_FIXES), rejects[farm]) for farm in fixes | rejects}


def _faults(
    columns: Columns, owner_of_farm: list[str | None], addressee: str | None, now_s: float
) -> Iterator[tuple[Bools, Reason, str]]:
    """The rows that fail each check. A row is refused for the first that it fails."""
    if addressee is None:
        unknown = np.array([owner is None for owner in owner_of_farm], np.bool_)
        yield unknown[columns.farm], Reason.UNKNOWN_FARM, "`farm` is missing or is no farm id"
    else:
        other = np.array([farm not in (None, addressee) for farm in columns.farms], np.bool_)
        yield other[columns.farm], Reason.WRONG_FARM, f"it names another farm than {addressee}"
    if not _plainly_names(columns.tags):
        yield (
            ~np.array([is_name(tag) for tag in columns.tags], np.bool_)[columns.tag],
            Reason.INVALID,
            f"a tag has 1 to {MAX_NAME_CHARS} characters and no control character",
        )
    for name, values in (("t", columns.t), ("x", columns.x), ("y", columns.y)):
        yield ~np.isfinite(values), Reason.NOT_FINITE, f"`{name}` is null or not a finite number"
    yield from untimely(columns.t, now_s)


def _plainly_names(tags: list[str]) -> bool:
    """A quick test of all tags at once, which only names pass, though not every name does."""
    return (
        "".join(tags).isprintable()
        and max(map(len, tags), default=0) <= MAX_NAME_CHARS
        and all(map(str.strip, tags))
    )


def _by_owner(columns: Columns, owner: Ints, good: Bools) -> Iterator[tuple[int, Fixes]]:
    """Each owner's good rows, with only its own tags. Sorting once serves any number of farms."""
    fixes = Fixes(columns.tags, columns.tag, columns.t, columns.x, columns.y)
    if not good.all():
        fixes, owner = fixes.take(good), owner[good]
    if (owner[1:] < owner[:-1]).any():
        # numpy sorts small integers by radix, in linear time.
        order = np.argsort(owner.astype(np.min_scalar_type(owner.max())), kind="stable")
        fixes, owner = fixes.take(order), owner[order]
    edges = owner.searchsorted(np.arange(len(columns.farms) + 1)).tolist()
    for index, (start, end) in enumerate(pairwise(edges)):
        if start < end:
            own = fixes.take(slice(start, end))
            used, tag = distinct(own.tag)
            yield index, replace(own, tags=[columns.tags[each] for each in used.tolist()], tag=tag)
