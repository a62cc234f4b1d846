"""Hourly time budgets sent by HTTP. See docs/messages.md."""

from herdpulse.feeds.dates import DateReader
from herdpulse.feeds.header import Column
from herdpulse.feeds.hour_rows import SECONDS, check_hours, merge_hours
from herdpulse.feeds.json_records import split_body
from herdpulse.feeds.json_rows import json_rows
from herdpulse.feeds.local_time import LocalClock
from herdpulse.feeds.numbers import NumberReader
from herdpulse.feeds.options import DateOrder, DecimalMark, ReadOptions
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rejects import Reason, Rejects

_COLUMNS = {
    key: Column(index, key, None) for index, key in enumerate(("cow", "hour", *SECONDS, "usable"))
}
_RFC_3339 = r"(?i)^\d{4}-\d\d-\d\d[T ].*(Z|[+-]\d\d:\d\d)$"


def decode_hours(body: bytes, *, now_s: float) -> tuple[Hours, Rejects]:
    """Decode one hour, an array of them, one a line, or `{"items": [...]}`.

    Raises:
        InputError: Nothing in the body is JSON.
    """
    split, rejects = split_body(body, wrapper="items"), Rejects()
    rows = json_rows(zip(split.numbers, split.records, strict=True), _COLUMNS, rejects, split.unit)
    if not len(rows.cells):
        return Hours.empty(), rejects
    cows, cow = rows.names("cow")
    why = "is not an RFC 3339 time with a zone, such as 2024-03-01T05:00:00Z"
    rows.refuse(~rows["hour"].str.contains(_RFC_3339).to_numpy(), Reason.INVALID, why, "hour")
    # With only RFC 3339 left, nothing depends on the order of dates or on the local clock.
    starts = DateReader(DateOrder.DAY_FIRST).read(rows, "hour")
    numbers, clock = NumberReader(DecimalMark.POINT), LocalClock(ReadOptions(), step_back_s=0)
    checked = check_hours(rows, cows, cow, starts, numbers=numbers, clock=clock, now_s=now_s)
    return merge_hours([checked], rejects, split.unit), rejects
