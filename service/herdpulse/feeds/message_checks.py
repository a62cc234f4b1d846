"""Checks the columns of a batch of messages, and sorts the good fixes from the bad."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Bools, Ints
from herdpulse.feeds.checks import untimely
from herdpulse.feeds.farm_columns import Columns
from herdpulse.feeds.json_records import Record, excerpt
from herdpulse.feeds.message_columns import Parsed
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.names import MAX_NAME_CHARS, is_farm_id, is_name
from herdpulse.pipeline.rejects import Reason, Rejects, Sample

NO_FIXES = Fixes((), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))

_EVERY_ROW = np.array([True])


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
    parsed: Parsed,
    addressee: str | None,
    now_s: float,
    place: Callable[[int], str],
) -> dict[str | None, Decoded]:
    """Sort the good from the bad for the farm `addressee` alone, or for every farm if None."""

    def owner_of(farm: str | None) -> str | None:
        return addressee or (farm if farm and is_farm_id(farm) else None)

    def samples(columns: Columns, rows: Ints, why: str) -> Iterator[Sample]:
        for at, tag in zip(columns.records()[rows], columns.tag[rows], strict=True):
            name = columns.tags[tag][:MAX_NAME_CHARS]
            yield Sample(f"{place(at)}tag {name!r}: {why}", excerpt(records[at]))

    by_farm, refusals = parsed
    rejects: defaultdict[str | None, Rejects] = defaultdict(Rejects)
    for at, refusal in refusals.items():
        sample = Sample(place(at) + refusal.detail, excerpt(records[at]))
        rejects[owner_of(refusal.farm)].add(refusal.reason, 1, [sample])

    fixes: dict[str | None, Fixes] = {}
    for farm, columns in by_farm.items():
        owner, good = owner_of(farm), np.ones(len(columns.tag), np.bool_)
        for bad, reason, why in _faults(columns, farm, owner, now_s):
            if bad.any():
                rows = np.flatnonzero(bad & good)
                good[rows] = False
                rejects[owner].add(reason, len(rows), samples(columns, rows, why))
        if good.any():
            every = Fixes(columns.tags, columns.tag, columns.t, columns.x, columns.y)
            fixes[owner] = every if good.all() else every.take(good)
    return {farm: Decoded(fixes.get(farm, NO_FIXES), rejects[farm]) for farm in fixes | rejects}


def _faults(
    columns: Columns, farm: str | None, owner: str | None, now_s: float
) -> Iterator[tuple[Bools, Reason, str]]:
    """The rows that fail each check. A row is refused for the first that it fails."""
    if owner is None:
        yield _EVERY_ROW, Reason.UNKNOWN_FARM, "`farm` is missing or is no farm id"
    elif owner != farm:
        yield _EVERY_ROW, Reason.WRONG_FARM, f"it names another farm than {owner}"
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
