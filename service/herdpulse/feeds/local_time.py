"""Turns the readings of a local clock into Unix times, through the clock's changes."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.errors import InputError
from herdpulse.feeds.dates import DAY_S, Moments
from herdpulse.feeds.options import ReadOptions, RepeatedHour
from herdpulse.feeds.rows import Rows
from herdpulse.pipeline.rejects import Reason

_STEP_S = 900
"""Clocks change on a quarter of an hour, so one look-up serves all the readings within one."""
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class LocalClock:
    """The clock of one table.

    Read `in-order`, a repeated hour is in its second pass once a cow's or tag's reading has
    fallen back by `step_back_s` or more.
    """

    def __init__(self, options: ReadOptions, step_back_s: float) -> None:
        self._zone = options.file_timezone or options.timezone
        self._zone_known = options.timezone_known or options.file_timezone is not None
        self._repeated = options.repeated_hour
        self._step_back_s = step_back_s
        self._latest: dict[tuple[str, float], float] = {}
        self.saw_repeated_hour = False

    def unix_times(self, rows: Rows, moments: Moments, names: Sequence[str], name: Ints) -> Floats:
        """Each row's time. Refuses readings that never were, or were twice and are not settled."""
        t = moments.clock_s - moments.offset_s
        local = np.isnan(moments.offset_s) & rows.good
        if not local.any():
            return t
        if not self._zone_known:
            raise InputError(
                f"{rows.place(int(local.argmax()))}: the time has no zone; "
                "give the clock's with --file-timezone, as in --file-timezone Europe/Paris"
            )
        first, second = t.copy(), t.copy()
        first[local], second[local] = _both_passes(moments.clock_s[local], self._zone)
        why = (
            f"this time does not exist in {self._zone}, where the clocks went forward; "
            "if the file's clock did not, give --file-timezone"
        )
        rows.refuse(first > second, Reason.INVALID, why)
        twice = first < second
        self.saw_repeated_hour |= bool(twice.any())
        if self._repeated is None:
            why = f"this time occurs twice in {self._zone}; settle it with --repeated-hour"
            rows.refuse(twice, Reason.INVALID, why)
        elif self._repeated is RepeatedHour.IN_ORDER:
            for row in np.flatnonzero(twice):
                if self._has_fallen_back(names[name[row]], moments.clock_s[row]):
                    first[row] = second[row]
        return second if self._repeated is RepeatedHour.SECOND else first

    def _has_fallen_back(self, name: str, clock_s: float) -> bool:
        key = (name, clock_s // DAY_S)
        latest = self._latest.get(key, -np.inf)
        fallen = clock_s <= latest - self._step_back_s
        self._latest[key] = np.inf if fallen else max(latest, clock_s)
        return fallen


def local_day(clock_s: float, offset_s: float, zone: ZoneInfo) -> date:
    """The day of one of `Moments`: as written if it has no zone, and otherwise that in `zone`."""
    reading = _EPOCH + timedelta(seconds=clock_s)
    if np.isnan(offset_s):
        return reading.date()
    return (reading - timedelta(seconds=offset_s)).astimezone(zone).date()


def _both_passes(clock_s: Floats, zone: ZoneInfo) -> tuple[Floats, Floats]:
    """The time by the offset before a change and after it. They differ only around one."""
    steps, step = np.unique(clock_s.clip(0) // _STEP_S, return_inverse=True)
    readings = [_EPOCH + timedelta(seconds=each * _STEP_S) for each in steps.tolist()]
    before, after = (
        np.array([r.timestamp() - r.replace(tzinfo=zone, fold=fold).timestamp() for r in readings])
        for fold in (0, 1)
    )
    return clock_s - before[step], clock_s - after[step]
