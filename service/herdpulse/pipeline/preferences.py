"""By which channel an endpoint hears of alerts, of which ones, and when."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from enum import StrEnum
from typing import Self
from zoneinfo import ZoneInfo

from herdpulse.errors import InputError
from herdpulse.pipeline.alerts import AlertKind, Priority

TIME_OF_DAY_PATTERN = r"(?:[01]?[0-9]|2[0-3]):[0-5][0-9]"


class Channel(StrEnum):
    """How messages reach an endpoint."""

    WEBHOOK = "webhook"
    NTFY = "ntfy"
    APPRISE = "apprise"

    @property
    def for_people(self) -> bool:
        """Whether a person reads it, who wants few messages, or a program, which wants all."""
        return self is not Channel.WEBHOOK


@dataclass(frozen=True, slots=True)
class QuietHours:
    """The times of day `start <= t < end` on the farm's clock, which may span midnight."""

    start: time
    end: time

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `22:00-05:30`. Raises `InputError`."""
        start, dash, end = text.partition("-")
        if not dash:
            raise InputError(f"{text!r} is no span of quiet hours: write it as 22:00-05:30")
        hours = cls(_time_of_day(start), _time_of_day(end))
        if hours.start == hours.end:
            raise InputError("quiet hours must end at another time than they start")
        return hours

    def __str__(self) -> str:
        return f"{self.start:%H:%M}-{self.end:%H:%M}"

    def __contains__(self, moment: time) -> bool:
        if self.start < self.end:
            return self.start <= moment < self.end
        return not self.end <= moment < self.start


@dataclass(frozen=True, slots=True)
class Preferences:
    """What an endpoint wants to hear. With no `kinds`, it hears of all."""

    kinds: frozenset[AlertKind] = frozenset()
    min_priority: Priority = Priority.LOW
    quiet_hours: QuietHours | None = None
    digest_at: time | None = None

    @classmethod
    def parse(
        cls,
        kinds: Iterable[AlertKind],
        min_priority: Priority,
        quiet_hours: str | None,
        digest_at: str | None,
    ) -> Self:
        """Preferences with their times as a user writes them. Raises `InputError`."""
        return cls(
            frozenset(kinds),
            min_priority,
            QuietHours.parse(quiet_hours) if quiet_hours else None,
            _time_of_day(digest_at) if digest_at else None,
        )

    def is_quiet(self, now: datetime, zone: ZoneInfo) -> bool:
        """Whether messages must wait."""
        return self.quiet_hours is not None and now.astimezone(zone).time() in self.quiet_hours

    def next_digest(self, after: datetime, zone: ZoneInfo) -> datetime | None:
        """When the next digest is due: once a day, even if a clock change skips or repeats it."""
        if self.digest_at is None:
            return None
        today = datetime.combine(after.astimezone(zone).date(), self.digest_at, zone)
        due = today if today.astimezone(UTC) > after else today + timedelta(days=1)
        return due.astimezone(UTC)


def _time_of_day(text: str) -> time:
    if not re.fullmatch(TIME_OF_DAY_PATTERN, text):
        raise InputError(f"{text!r} is no time of day: write it as 06:30")
    hour, minute = text.split(":")
    return time(int(hour), int(minute))
