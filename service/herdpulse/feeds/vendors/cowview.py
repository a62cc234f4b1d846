"""GEA CowView's daily exports: FA holds every fix, and PAA ten-minute sums of activity."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from herdpulse.feeds.checks import untimely
from herdpulse.feeds.header import Column
from herdpulse.feeds.hour_rows import MAX_TOTAL_S, SECONDS
from herdpulse.feeds.numbers import NumberReader
from herdpulse.feeds.options import DecimalMark
from herdpulse.feeds.rows import Rows, factorise
from herdpulse.feeds.vendors.kinds import FileFormat
from herdpulse.pipeline.hours import MIN_OBSERVED_S, Hours
from herdpulse.pipeline.rejects import Reason, Rejects, Sample
from herdpulse.pipeline.times import HOUR_S

_ACTIVITIES = {"rest_s": (3,), "alley_s": (1, 2, 5), "eat_s": (4,)}
"""In a cubicle; standing, walking or at a drinker; at the feed table."""
_UNOBSERVED = (0, 998, 999)
_KNOWN = sorted(sum(_ACTIVITIES.values(), _UNOBSERVED))
_HOUR_MS = 1000 * HOUR_S
_YEAR_2100_S = 4_102_444_800


def _read_hours(batches: Iterable[Rows], now_s: float | None) -> Hours:
    parts, rejects, numbers = [], Rejects(), NumberReader(DecimalMark.POINT)
    for rows in batches:
        parts.append(_slots(rows, numbers, now_s))
        rejects = rows.rejects
    activity, duration_ms = pl.col("activity"), pl.col("duration_ms")
    sums = (
        pl.concat(parts)
        .unique(["tag", "start_ms", "activity"], keep="last", maintain_order=True)
        .filter(~activity.is_in(_UNOBSERVED) & (duration_ms > 0))
        .group_by("tag", hour=pl.col("start_ms") // _HOUR_MS, maintain_order=True)
        .agg(
            pl.col("line").first(),
            rows=pl.len(),
            total_s=duration_ms.sum() / 1000,
            **{z: duration_ms.filter(activity.is_in(of)).sum() for z, of in _ACTIVITIES.items()},
        )
    )
    overfull = pl.col("total_s") > MAX_TOTAL_S
    for line, count in sums.filter(overfull).select("line", "rows").iter_rows():
        why = f"line {line}: this tag's slots add up to more than their hour"
        rejects.add(Reason.INVALID, count, [Sample(why)])
    sums = sums.filter(~overfull)
    tags, tag = factorise(sums["tag"])
    rest_s, alley_s, eat_s = (sums[zone].to_numpy() / 1000 for zone in SECONDS)
    usable = sums["total_s"].to_numpy() >= MIN_OBSERVED_S
    return Hours(tags.to_list(), tag, sums["hour"].to_numpy(), rest_s, alley_s, eat_s, usable)


def _slots(rows: Rows, numbers: NumberReader, now_s: float | None) -> pl.DataFrame:
    """The rows that pass, as numbers."""
    tags, tag = rows.names("tag")
    start_ms, slot_ms, activity, duration_ms = numbers.read(
        rows, ("start_ms", "slot_ms", "activity", "duration_ms")
    )
    for bad, reason, why in untimely(start_ms / 1000, now_s or _YEAR_2100_S):
        rows.refuse(bad, reason, why)
    why = f"is not one of {', '.join(map(str, _KNOWN))}"
    rows.refuse(~np.isin(activity, _KNOWN), Reason.INVALID, why, "activity")
    overruns = start_ms % _HOUR_MS + slot_ms > _HOUR_MS
    rows.refuse(overruns, Reason.INVALID, "runs past the end of its hour", "slot_ms")
    outside = (duration_ms < 0) | (duration_ms > slot_ms)
    rows.refuse(outside, Reason.INVALID, "is negative, or longer than its slot", "duration_ms")
    good = rows.good
    return pl.DataFrame(
        {
            "line": rows.cells["line"].filter(good),
            "tag": pl.Series(tags, dtype=pl.String).gather(tag[good]),
            "start_ms": start_ms[good].astype(np.int64),
            "activity": activity[good].astype(np.int64),
            "duration_ms": duration_ms[good],
        }
    )


FA = FileFormat(
    "CowView FA",
    "positions",
    marker="FA",
    width=7,
    columns={
        "tag": Column(1, "tag_id", None),
        "time": Column(3, "epoch_ms", "ms"),
        "x": Column(4, "x_cm", "cm"),
        "y": Column(5, "y_cm", "cm"),
    },
)
PAA = FileFormat(
    "CowView PAA",
    "hours",
    marker="PAA",
    width=9,
    columns={
        "tag": Column(1, "tag_id", None),
        "start_ms": Column(3, "slot_start_ms", None),
        "slot_ms": Column(4, "slot_ms", None),
        "activity": Column(5, "activity", None),
        "duration_ms": Column(8, "duration_ms", None),
    },
    read_hours=_read_hours,
)
PA = FileFormat("CowView PA", None, marker="PA", width=10, columns={})
PC = FileFormat("CowView PC", None, marker="PC", width=8, columns={})
