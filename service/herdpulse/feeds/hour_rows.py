"""The checks that rows of hourly time budgets pass, from a file or from a request."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from herdpulse.arrays import Bools, Ints
from herdpulse.feeds.checks import untimely
from herdpulse.feeds.dates import Moments
from herdpulse.feeds.local_time import LocalClock
from herdpulse.feeds.numbers import NumberReader
from herdpulse.feeds.rows import Rows, factorise
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rejects import Reason, Rejects, Sample
from herdpulse.pipeline.times import HOUR_S

SECONDS = ("rest_s", "alley_s", "eat_s")
MAX_TOTAL_S = HOUR_S + 3
"""Each of the three zones may have been rounded up."""

YES = ("1", "1.0", "1,0", "true", "yes")
NO = ("0", "0.0", "0,0", "false", "no")


def check_hours(
    rows: Rows,
    cows: list[str],
    cow: Ints,
    starts: Moments,
    *,
    numbers: NumberReader,
    clock: LocalClock,
    now_s: float | None,
) -> pl.DataFrame:
    """The rows that pass, ready for `merge_hours`. The others are refused.

    Where a zone is a fraction of an hour from UTC, an hour goes to the UTC hour it starts in.
    """
    rows.refuse(starts.clock_s % HOUR_S != 0, Reason.INVALID, "is not an hour's start", "hour")
    t = clock.unix_times(rows, starts, cows, cow)
    for bad, reason, why in untimely(t, now_s):
        rows.refuse(bad, reason, why)
    seconds = dict(zip(SECONDS, numbers.read(rows, SECONDS), strict=True))
    for role, values in seconds.items():
        rows.refuse(values < 0, Reason.INVALID, "is negative", role)
    total_s = np.sum([values.clip(0, 2 * HOUR_S) for values in seconds.values()], axis=0)
    rows.refuse(total_s > MAX_TOTAL_S, Reason.INVALID, "the seconds add up to more than an hour")
    usable = _usable(rows)
    good = rows.good
    return pl.DataFrame(
        {
            "line": rows.cells["line"].filter(good),
            "cow": pl.Series(cows, dtype=pl.String).gather(cow[good]),
            "hour": (t[good] // HOUR_S).astype(np.int64),
            **{role: values[good] for role, values in seconds.items()},
            "usable": usable[good],
        }
    )


def merge_hours(parts: Iterable[pl.DataFrame], rejects: Rejects, unit: str = "line") -> Hours:
    """Join checked rows. Of several for one cow and hour the last is kept, as a correction."""
    filled = [part for part in parts if len(part)]
    if not filled:
        return Hours.empty()
    table = pl.concat(filled)
    cows, cow = factorise(table["cow"])
    key = pl.Series(table["hour"].to_numpy() * len(cows) + cow)
    last = key.is_last_distinct()
    if not last.all():
        repeats = table.with_columns(kept=pl.col("line").last().over("cow", "hour")).filter(~last)
        samples = (
            Sample(f"{unit} {line}: {unit} {kept} has the same cow and hour, and replaces it")
            for line, kept in repeats.select("line", "kept").iter_rows()
        )
        rejects.add(Reason.INVALID, len(repeats), samples)
    columns = (table[name].to_numpy() for name in ("hour", *SECONDS, "usable"))
    return Hours(cows.to_list(), cow, *columns).take(last.to_numpy())


def _usable(rows: Rows) -> Bools:
    if "usable" not in rows:
        return np.ones_like(rows.good)
    cells = rows["usable"].str.to_lowercase()
    rows.refuse(~cells.is_in(["", *YES, *NO]).to_numpy(), Reason.INVALID, "is not 0 or 1", "usable")
    return ~cells.is_in(NO).to_numpy()
