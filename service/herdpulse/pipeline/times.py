"""Time as the pipeline counts it.

An *hour* is an integer: the number of whole UTC hours from the Unix epoch to its start.
"""

from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from herdpulse.errors import InputError

HOUR_S = 3600

EARLIEST_S = 946_684_800
"""2000-01-01. Anything older comes from a clock that was never set."""

MAX_CLOCK_SKEW_S = 60
"""How far ahead a sender's clock may run. Under the closing grace, so it closes no hour early."""


def hour_of(moment: datetime) -> int:
    """The hour that holds an aware `moment`."""
    return int(moment.timestamp() // HOUR_S)


def start_of(hour: int) -> datetime:
    """The start of `hour`, in UTC."""
    return datetime.fromtimestamp(hour * HOUR_S, UTC)


def time_zone(name: str) -> ZoneInfo:
    """The IANA time zone called `name`; raises `InputError` if there is none."""
    if name not in _zone_names():
        raise InputError(f"unknown time zone {name!r}: use an IANA name such as Europe/Paris")
    return ZoneInfo(name)


@cache
def _zone_names() -> frozenset[str]:
    return frozenset(available_timezones())
