"""Position messages, as they travel on Kafka and by HTTP. See docs/messages.md."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import msgspec
import numpy as np

from herdpulse.arrays import Bools, Ints
from herdpulse.feeds.checks import untimely
from herdpulse.feeds.json_records import Record, excerpt, split_body
from herdpulse.feeds.message_columns import Columns, to_columns
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.names import MAX_NAME_CHARS, is_farm_id, is_name
from herdpulse.pipeline.rejects import Reason, Rejects, Sample

FIXES_PER_FRAME = 1000
"""Keeps a frame under half of Kafka's default 1 MB, even with the longest tag names."""

_NO_FIXES = Fixes((), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True, slots=True)
class Decoded:
    """One farm's good fixes, and the tally of what was refused."""

    fixes: Fixes
    rejects: Rejects


def decode_records(values: Sequence[bytes | None], *, now_s: float) -> dict[str | None, Decoded]:
    """Decode a batch of Kafka values, by farm. No value makes it raise.

    The key None holds no fixes, only the refusals of records that name no valid farm id.
    """
    return _decode(values, None, now_s, lambda _: "")


def decode_body(body: bytes, *, farm: str, now_s: float) -> Decoded:
    """Decode an HTTP body sent to `farm`: one message, an array of them, or one a line.

    Raises:
        InputError: Nothing in the body is JSON.
    """
    split = split_body(body)
    decoded = _decode(split.records, farm, now_s, lambda at: f"{split.unit} {split.numbers[at]}: ")
    return decoded.get(farm) or Decoded(_NO_FIXES, Rejects())


def encode_frames(farm: str, fixes: Fixes) -> Iterator[bytes]:
    """Frames that decode to exactly these fixes, in their order."""
    names = np.array(fixes.tags, dtype=object)
    for start in range(0, len(fixes), FIXES_PER_FRAME):
        part = fixes.take(slice(start, start + FIXES_PER_FRAME))
        yield msgspec.json.encode(
            {
                "farm": farm,
                "t": part.t[0].item() if (part.t == part.t[0]).all() else part.t.tolist(),
                "tag": names[part.tag].tolist(),
                "x": part.x.tolist(),
                "y": part.y.tolist(),
            }
        )


def _decode(
    records: Sequence[Record], addressee: str | None, now_s: float, place: Callable[[int], str]
) -> dict[str | None, Decoded]:
    """Decode for the farm `addressee` alone, or for every farm if that is None."""

    def owner_of(farm: str | None) -> str | None:
        return addressee or (farm if farm and is_farm_id(farm) else None)

    def samples(rows: Ints, why: str) -> Iterator[Sample]:
        for row in rows:
            at, tag = columns.record[row], columns.tags[columns.tag[row]][:MAX_NAME_CHARS]
            yield Sample(f"{place(at)}tag {tag!r}: {why}", excerpt(records[at]))

    columns, refusals = to_columns(records)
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
    return {farm: Decoded(fixes.get(farm, _NO_FIXES), rejects[farm]) for farm in fixes | rejects}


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
    rows = np.flatnonzero(good)
    if not len(rows):
        return
    if len(columns.farms) == 1 and good.all():
        yield 0, Fixes(columns.tags, columns.tag, columns.t, columns.x, columns.y)
        return
    rows = rows[np.argsort(owner[rows], kind="stable")]
    owner, t, x, y = owner[rows], columns.t[rows], columns.x[rows], columns.y[rows]
    pairs, pair = np.unique(owner * len(columns.tags) + columns.tag[rows], return_inverse=True)
    owner_of_pair, tag_of_pair = np.divmod(pairs, len(columns.tags))
    tags = [columns.tags[index] for index in tag_of_pair.tolist()]
    every_owner = np.arange(owner[-1] + 2)
    first_row, first_tag = owner.searchsorted(every_owner), owner_of_pair.searchsorted(every_owner)
    tag = pair - first_tag[owner]
    spans = zip(pairwise(first_row.tolist()), pairwise(first_tag.tolist()), strict=True)
    for index, ((start, end), (tags_start, tags_end)) in enumerate(spans):
        if start < end:
            own = slice(start, end)
            yield index, Fixes(tags[tags_start:tags_end], tag[own], t[own], x[own], y[own])
