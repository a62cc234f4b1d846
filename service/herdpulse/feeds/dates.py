"""Reads dates and times as people and programs write them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np
import polars as pl

from herdpulse.arrays import Floats
from herdpulse.errors import InputError
from herdpulse.feeds.options import DateOrder
from herdpulse.feeds.rows import Rows, factorise
from herdpulse.feeds.spreadsheet import ROUNDED, WAS_ROUNDED
from herdpulse.pipeline.rejects import Reason
from herdpulse.pipeline.times import HOUR_S

DAY_S = 24 * HOUR_S

_MOMENT = (
    r"(?i)^(?<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{8}"
    r"|\d{1,2}[- ][a-z]{3,9}[- ]\d{2,4}|[a-z]{3,9} \d{1,2},? \d{4})"
    r"(?:(?:T|,?\s+)(?<hour>\d{1,2}):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?<half>[ap]m)?\s*(?<utc>Z|UTC|GMT)?"
    r"(?:(?<sign>[+-])(?<east_h>[01]\d):?(?<east_min>[0-5]\d)?)?)?$"
).replace(r"\d", "[0-9]")
_YEAR_LAST = r"^([0-9]{1,2})[-/.]([0-9]{1,2})[-/.](?:[0-9]{4}|[0-9]{2})(?:$|[^0-9])"
_UNAMBIGUOUS = ("%Y-%m-%d", "%d-%B-%Y", "%B-%d-%Y")
_BY_ORDER = {DateOrder.DAY_FIRST: "%d-%m-%Y", DateOrder.MONTH_FIRST: "%m-%d-%Y"}
_SERIAL_DAY = r"^[3-6][0-9]{4}$"
"""A spreadsheet's count of days, left by a date cell that lost its format."""
_SERIAL_1970 = 25_569
_MAX_S = 1e11
"""As seconds this is the year 5138, and as milliseconds 1973, so size tells the unit."""


@dataclass(frozen=True, slots=True)
class Moments:
    """Times as written: the clock's reading in seconds from 1970, and its offset from UTC.

    `offset_s` is NaN where no zone was written; `clock_s` is NaN where nothing could be read.
    """

    clock_s: Floats
    offset_s: Floats


class DateReader:
    """Reads the dates of one table. `preview` gives a role's cells in the whole of it."""

    def __init__(
        self, order: DateOrder | None, preview: Callable[[str], Iterable[pl.Series]] = lambda _: ()
    ) -> None:
        self._order = order
        self._preview = preview

    def read(self, rows: Rows, role: str, time_of_day: pl.Series | None = None) -> Moments:
        """Read a role's dates, with or without a time, or Unix times. Refuses rows with neither.

        Raises:
            InputError: The table does not tell whether the day or the month comes first.
        """
        cells = rows[role]
        if time_of_day is not None:
            cells = cells.str.replace(r"[T ]0?0:00(:00)?$", "") + " " + time_of_day
        clock_s, offset_s = _unix_seconds(cells), np.zeros(len(cells))
        if role in {"date", "from"}:
            serial = cells.str.contains(_SERIAL_DAY).to_numpy()
            clock_s[serial], offset_s[serial] = (clock_s[serial] - _SERIAL_1970) * DAY_S, np.nan
        rows.refuse(cells.str.contains(ROUNDED).to_numpy(), Reason.INVALID, WAS_ROUNDED, role)
        if (written := np.isnan(clock_s)).any():
            distinct, codes = factorise(cells.filter(written))
            if self._order is None and distinct.str.contains(_YEAR_LAST).any():
                self._order = self._find_order(rows, role)
            parsed = _parse(distinct, self._order)
            clock_s[written], offset_s[written] = parsed.clock_s[codes], parsed.offset_s[codes]
        why = "is not a date" if time_of_day is None else "and its time of day cannot be read"
        rows.refuse(np.isnan(clock_s), Reason.INVALID, why, role)
        return Moments(clock_s, offset_s)

    def _find_order(self, rows: Rows, role: str) -> DateOrder | None:
        unsure = None
        for cells in chain([rows[role]], self._preview(role)):
            first, second = (cells.str.extract(_YEAR_LAST, n).cast(pl.Int8) for n in (1, 2))
            day_first = cells.filter(first.is_between(13, 31) & (second <= 12))
            month_first = cells.filter(second.is_between(13, 31) & (first <= 12))
            if len(day_first) and len(month_first):
                raise InputError(
                    f"{day_first[0]!r} has the day first but {month_first[0]!r} the month; "
                    "mend the file, or give --date-order"
                )
            if len(day_first) or len(month_first):
                return DateOrder.DAY_FIRST if len(day_first) else DateOrder.MONTH_FIRST
            if unsure is None:
                unsure = ((first <= 12) & (second <= 12)).arg_true()
        for row in () if unsure is None else unsure.head(1):
            raise InputError(
                f"{rows.place(row)}: {rows[role][row]!r} may have the day or the month first; "
                "give --date-order day-first or --date-order month-first"
            )
        return None


def _unix_seconds(cells: pl.Series) -> Floats:
    """Seconds, or thousandths, millionths or billionths of them. Eight digits are a date."""
    numbers = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    seconds: Floats = numbers.to_numpy().copy()
    for _ in range(3):
        seconds[seconds >= _MAX_S] /= 1000
    is_date = (cells.str.len_bytes() == 8).to_numpy() & (seconds >= 19e6) & (seconds < 22e6)
    seconds[is_date | ~(np.abs(seconds) < _MAX_S)] = np.nan
    return seconds


def _parse(cells: pl.Series, order: DateOrder | None) -> Moments:
    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".", literal=True).cast(pl.Float64).fill_null(0)

    date = (
        pl.col("date")
        .str.replace(r"^(\d{4})(\d\d)(\d\d)$", "$1-$2-$3")
        .str.replace_all(r"[/., ]+", "-")
        .str.replace(r"^(\d{1,2}-\w+)-(\d\d)$", "${1}-20${2}")
    )
    year_last = pl.col("date").str.contains(_YEAR_LAST)
    day = pl.coalesce(date.str.to_date(form, strict=False) for form in _UNAMBIGUOUS)
    in_order = date.str.to_date(_BY_ORDER[order], strict=False) if order else None
    half, hour = pl.col("half").str.to_lowercase(), number("hour")
    hour_of_day = (
        pl.when(half.is_null() & (hour <= 24))
        .then(hour)
        .when(hour <= 12)
        .then(hour % 12 + 12 * (half == "pm"))
    )
    east_s = number("east_h") * HOUR_S + number("east_min") * 60
    parsed = (
        cells.str.extract_groups(_MOMENT)
        .struct.unnest()
        .select(
            clock_s=pl.when(year_last).then(in_order).otherwise(day).cast(pl.Float64) * DAY_S
            + (hour_of_day * HOUR_S + number("minute") * 60 + number("second")),
            offset_s=pl.when(pl.col("sign") == "-")
            .then(-east_s)
            .when(pl.coalesce("sign", "utc").is_not_null())
            .then(east_s),
        )
    )
    clock_s = parsed["clock_s"].to_numpy()
    return Moments(
        np.where(np.abs(clock_s) < _MAX_S, clock_s, np.nan), parsed["offset_s"].to_numpy()
    )
