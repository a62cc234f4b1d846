"""Reads a herd list: each cow, her name, and the tags she has worn."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.errors import TooLargeError
from herdpulse.feeds.dates import DateReader
from herdpulse.feeds.header import Role
from herdpulse.feeds.local_time import LocalClock
from herdpulse.feeds.options import ReadOptions, RepeatedHour
from herdpulse.feeds.rows import Rows
from herdpulse.feeds.table import check_some_used, open_table
from herdpulse.pipeline.herd_list import Listing
from herdpulse.pipeline.rejects import Reason, Rejects, Sample
from herdpulse.pipeline.times import EARLIEST_S, HOUR_S, start_of

MAX_ROWS = 100_000

ROLES = (
    Role("cow", "cow cow_id cow_number cow_no animal animal_id animal_number number id"),
    Role("name", "name cow_name animal_name nickname", required=False),
    Role("tag", "tag tag_id tag_number", required=False),
    Role("from", "from from_date date_from since valid_from tagged_from date", required=False),
)


def read_cows(path: Path, options: ReadOptions, rejects: Rejects) -> list[Listing]:
    """A file's rows, each once. A row is refused if an earlier one contradicts it.

    Raises:
        InputError: The file is unreadable or ambiguous, or none of its rows can be used.
    """
    repeated_hour = options.repeated_hour or RepeatedHour.FIRST
    clock = LocalClock(replace(options, repeated_hour=repeated_hour), step_back_s=0)
    placed: dict[Listing, str] = {}
    with open_table(path, ROLES, options, rejects) as table:
        dates = DateReader(options.date_order, table.preview)
        for rows in table:
            if len(placed) + len(rows.cells) > MAX_ROWS:
                raise TooLargeError(f"a herd list may have at most {MAX_ROWS:,} rows")
            for listing, place in _listings(rows, dates, clock):
                placed.setdefault(listing, place)
            unread = [role.name for role in ROLES if role.name not in rows]
        listings = list(_consistent(placed, table.rejects))
        check_some_used(len(listings), table.rejects)
    if listings and unread:
        options.note(f"no column was read for {', '.join(unread)}; if there is one, give --column")
    return listings


def _listings(rows: Rows, dates: DateReader, clock: LocalClock) -> Iterator[tuple[Listing, str]]:
    cows, cow = rows.names("cow")
    is_rule = ~rows["cow"].str.contains(r"\w").to_numpy()
    rows.refuse(is_rule, Reason.INVALID, "has no letter or digit", "cow")
    nicknames, tags = _optional_names(rows, "name"), _optional_names(rows, "tag")
    t: Floats = np.full(len(cow), np.nan)
    if "from" in rows:
        with rows.excusing(rows.missing("from")):
            t = clock.unix_times(rows, dates.read(rows, "from"), cows, cow)
            rows.refuse(t < EARLIEST_S, Reason.TOO_OLD, "is before 2000", "from")
    for row in np.flatnonzero(rows.good).tolist():
        since = None if np.isnan(t[row]) else start_of(int(t[row] // HOUR_S))
        yield Listing(cows[cow[row]], nicknames[row], tags[row], since), rows.place(row)


def _optional_names(rows: Rows, role: str) -> list[str | None]:
    if role not in rows:
        return [None] * len(rows.cells)
    absent = rows.missing(role)
    with rows.excusing(absent):
        names, index = rows.names(role)
    return [names[at] if has else None for at, has in zip(index, rows.good & ~absent, strict=True)]


def _consistent(placed: dict[Listing, str], rejects: Rejects) -> Iterator[Listing]:
    """Leave out a row that gives a tag a second cow, or a cow a second tag, from the same hour."""
    of_tag: dict[object, Listing] = {}
    of_cow: dict[object, Listing] = {}
    for listing, place in placed.items():
        if listing.tag is not None:
            tag_key, cow_key = (listing.tag, listing.since), (listing.cow, listing.since)
            earlier = of_tag.get(tag_key) or of_cow.get(cow_key) or listing
            if (earlier.cow, earlier.tag) != (listing.cow, listing.tag):
                why = (
                    f"{place}: {placed[earlier]} puts tag {earlier.tag!r} on cow {earlier.cow!r} "
                    "from the same time; give each its own from-date"
                )
                rejects.add(Reason.INVALID, 1, [Sample(why)])
                continue
            of_tag[tag_key] = of_cow[cow_key] = earlier
        yield listing
