"""Reads a file of hourly time budgets: our own export, the INRAE layout, or a vendor's."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from herdpulse.arrays import Ints
from herdpulse.errors import InputError
from herdpulse.feeds.dates import DAY_S, DateReader, Moments
from herdpulse.feeds.event_kinds import words_for
from herdpulse.feeds.header import COW, Role
from herdpulse.feeds.hour_rows import YES, check_hours, merge_hours
from herdpulse.feeds.local_time import LocalClock, local_day
from herdpulse.feeds.numbers import NumberReader
from herdpulse.feeds.options import HourNumbers, ReadOptions, RepeatedHour
from herdpulse.feeds.rows import Rows
from herdpulse.feeds.table import Table, check_some_used, open_table
from herdpulse.feeds.vendors.formats import FILES, vendor_layout
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rejects import Reason, Rejects
from herdpulse.pipeline.times import EARLIEST_S, HOUR_S

ROLES = (
    COW,
    Role("hour", "hour hour_start datetime timestamp time"),
    Role("rest_s", "rest resting", units="s"),
    Role("alley_s", "alley alleys in_alleys in_alley", units="s"),
    Role("eat_s", "eat eating", units="s"),
    Role("date", "date day", required=False),
    Role("usable", "usable", required=False),
    *(Role(kind.value, " ".join(words_for(kind)), required=False) for kind in EventKind),
)

_HOUR_NUMBER = r"^([0-9]{1,2})(?:[.,]0+|(?::00){1,2})?$"


@dataclass(frozen=True, slots=True)
class HoursFile:
    """A file's hours, and the events that its 0/1 columns mark, sorted.

    With `of_tags`, the names in `hours` are of tags and not of cows.
    """

    hours: Hours
    events: list[Event]
    of_tags: bool = False


def read_hours(
    path: Path,
    options: ReadOptions,
    rejects: Rejects,
    *,
    now_s: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> HoursFile:
    """Read a whole file. Without `now_s`, no hour is refused for being in the future.

    Raises:
        InputError: The file is unreadable or ambiguous, or none of its rows can be used.
    """
    recognise = partial(vendor_layout, wanted="hours", chosen=options.columns)
    with open_table(path, ROLES, options, rejects, progress, recognise) as table:
        rest = iter(table)
        first = list(islice(rest, 1))
        if first and first[0].vendor and (read_vendors := FILES[first[0].vendor].read_hours):
            read = HoursFile(read_vendors(chain(first, rest), now_s), [], of_tags=True)
        else:
            read = _read_rows(table, chain(first, rest), now_s)
        check_some_used(len(read.hours), table.rejects)
    return read


def _read_rows(table: Table, batches: Iterable[Rows], now_s: float | None) -> HoursFile:
    options, reader = table.options, _StartReader(table)
    repeated_hour = options.repeated_hour or RepeatedHour.IN_ORDER
    clock = LocalClock(replace(options, repeated_hour=repeated_hour), step_back_s=0)
    numbers = NumberReader(options.decimal_mark, options.note)
    parts, events = [], set[Event]()
    for rows in batches:
        cows, cow = rows.names("cow")
        starts = reader.read(rows)
        events.update(_events(rows, cows, cow, starts, options.timezone))
        parts.append(
            check_hours(rows, cows, cow, starts, numbers=numbers, clock=clock, now_s=now_s)
        )
    if clock.saw_repeated_hour and options.repeated_hour is None:
        options.note(
            "where the clocks went back, a cow's first row for the repeated hour was taken as its "
            "first pass and any other as its second; --repeated-hour changes that"
        )
    return HoursFile(merge_hours(parts, table.rejects), sorted(events))


class _StartReader:
    """Reads when each hour starts, from one column or from a date and the hour's number."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._dates = DateReader(table.options.date_order, table.preview)
        self._numbering = table.options.hour_numbers

    def read(self, rows: Rows) -> Moments:
        cells = rows["hour"]
        number = _hour_numbers(cells)
        if number.is_null().all():
            if "date" in rows and cells.str.contains(r"^\d{1,2}:").any():
                return self._dates.read(rows, "date", cells)
            return self._dates.read(rows, "hour")
        if "date" not in rows:
            if not number.has_nulls():
                raise InputError("the hours have no date column; name it with --column date=HEADER")
            return self._dates.read(rows, "hour")
        days = self._dates.read(rows, "date")
        self._numbering = self._numbering or self._find_numbering(cells)
        hour = number.to_numpy() - (self._numbering is HourNumbers.FROM_1)
        rows.refuse(
            ~((hour >= 0) & (hour < 24)), Reason.INVALID, f"is not {self._numbering}", "hour"
        )
        return Moments(days.clock_s // DAY_S * DAY_S + hour * HOUR_S, np.full(len(hour), np.nan))

    def _find_numbering(self, first_cells: pl.Series) -> HourNumbers:
        fix = "give --hour-numbers 0-23 or --hour-numbers 1-24"
        for cells in chain([first_cells], self._table.preview("hour")):
            numbers = set(_hour_numbers(cells).unique())
            if 0 in numbers and 24 in numbers:
                raise InputError(f"the hours include both 0 and 24; {fix}")
            if 0 in numbers or 24 in numbers:
                return HourNumbers.FROM_0 if 0 in numbers else HourNumbers.FROM_1
        raise InputError(f"with no hour 0 or 24, hour 1 may start at 00:00 or at 01:00; {fix}")


def _hour_numbers(cells: pl.Series) -> pl.Series:
    return cells.str.extract(_HOUR_NUMBER).cast(pl.Float64)


def _events(
    rows: Rows, cows: list[str], cow: Ints, starts: Moments, zone: ZoneInfo
) -> Iterator[Event]:
    """The events of rows with a cow and a time. They stand even if the seconds are missing."""
    dated = rows.good & (starts.clock_s >= EARLIEST_S)
    clock_s = np.where(np.isnan(starts.offset_s), starts.clock_s // DAY_S * DAY_S, starts.clock_s)
    cow_days = pl.DataFrame({"cow": cow, "clock_s": clock_s, "offset_s": starts.offset_s})
    for kind in EventKind:
        if kind in rows:
            cells = rows.cells[kind].fill_null("")
            yeses = [cell for cell in cells.unique() if cell.strip().lower() in YES]
            marked = cells.is_in(yeses).to_numpy() & dated
            for index, *moment in cow_days.filter(marked).unique().iter_rows():
                yield Event(cows[index], local_day(moment[0], moment[1], zone), kind)
