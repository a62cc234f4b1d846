"""Reads a file of positions: any table with a tag, a time, x and y, or a vendor's."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.feeds.checks import untimely
from herdpulse.feeds.dates import DateReader, Moments
from herdpulse.feeds.header import Column, Role
from herdpulse.feeds.local_time import LocalClock
from herdpulse.feeds.numbers import NumberReader
from herdpulse.feeds.options import ReadOptions, Unit
from herdpulse.feeds.rows import Rows
from herdpulse.feeds.table import check_some_used, open_table
from herdpulse.feeds.vendors.formats import vendor_layout
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.rejects import Reason, Rejects
from herdpulse.pipeline.times import HOUR_S


def _axis(name: str) -> Role:
    usual = "{0} coord_{0} {0}_coord {0}_coordinate pos_{0} {0}_pos position_{0} {0}_position"
    return Role(name, usual.format(name), units=" ".join(Unit))


ROLES = (
    Role("tag", "tag tag_id tag_number cow cow_id animal animal_id id"),
    Role("time", "t timestamp datetime time ts epoch unix_time", units="s ms us ns utc"),
    _axis("x"),
    _axis("y"),
    Role("date", "date day", required=False),
    Role("farm", "farm", required=False),
)


def read_positions(
    path: Path,
    options: ReadOptions,
    rejects: Rejects,
    *,
    now_s: float,
    progress: Callable[[float], None] | None = None,
    farm: str | None = None,
) -> Iterator[Fixes]:
    """Stream a file's fixes in its own order, in bounded memory. No batch is empty.

    `progress` is told the share done. With `farm`, rows that name another farm are refused.
    `rejects` is complete when the iteration ends.

    Raises:
        InputError: The file is unreadable or ambiguous, or none of its rows can be used. Some
            batches may have come before.
    """
    recognise = partial(vendor_layout, wanted="positions", chosen=options.columns)
    with open_table(path, ROLES, options, rejects, progress, recognise) as table:
        numbers = NumberReader(options.decimal_mark, options.note)
        dates = DateReader(options.date_order, table.preview)
        clock = LocalClock(options, step_back_s=HOUR_S / 2)
        used = 0
        for rows in table:
            if farm and "farm" in rows:
                other = ~rows["farm"].is_in(["", farm]).to_numpy()
                rows.refuse(other, Reason.WRONG_FARM, f"is not {farm}", "farm")
            tags, tag = rows.names("tag")
            x, y = numbers.read(rows, ("x", "y"))
            t = clock.unix_times(rows, _moments(rows, dates), tags, tag)
            for bad, reason, why in untimely(t, now_s):
                rows.refuse(bad, reason, why)
            x, y = _metres(x, rows.columns["x"], options), _metres(y, rows.columns["y"], options)
            line = rows.cells["line"].to_numpy()
            if len(fixes := Fixes(tags, tag, t, x, y, line).take(rows.good)):
                used += len(fixes)
                yield fixes
        check_some_used(used, table.rejects)


def _moments(rows: Rows, dates: DateReader) -> Moments:
    if "date" in rows and rows["time"].str.contains(r"^\d{1,2}:").any():
        moments = dates.read(rows, "date", rows["time"])
    else:
        moments = dates.read(rows, "time")
    if rows.columns["time"].unit == "utc":
        return Moments(moments.clock_s, np.nan_to_num(moments.offset_s))
    return moments


def _metres(values: Floats, column: Column, options: ReadOptions) -> Floats:
    # Dividing is exact to the last bit; multiplying by 0.01 would move fixes across an edge.
    return values / Unit(column.unit or options.unit or Unit.M).per_metre
