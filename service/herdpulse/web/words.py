"""Kinds, states, amounts and times, in a farmer's words."""

import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from herdpulse.pipeline.alerts import AlertKind
from herdpulse.pipeline.barn import AreaKind
from herdpulse.pipeline.dials import SENSITIVITY_WORDS
from herdpulse.pipeline.events import EventKind
from herdpulse.pipeline.rejects import Reason
from herdpulse.pipeline.status import Status
from herdpulse.pipeline.times import HOUR_S, start_of
from herdpulse.store.alerts import AlertState

ALERTS = {
    AlertKind.HEAT: "Heat",
    AlertKind.HEALTH: "Health",
    AlertKind.RHYTHM: "Rhythm",
    AlertKind.HERD: "Herd",
    AlertKind.TAG_SILENT: "Tag",
    AlertKind.FEED_SILENT: "Signal",
}
STATES = {state: state.capitalize() for state in AlertState} | {
    AlertState.OPEN: "To check",
    AlertState.RESOLVED: "Over",
}
STATUSES = {
    Status.ALERT: "To check",
    Status.SILENT: "No signal",
    Status.LEARNING: "Learning",
    Status.OK: "As usual",
    Status.MUTED: "Muted",
    Status.GONE: "Gone",
}
"""In the order in which they call for attention."""

EVENTS = {kind: kind.capitalize() for kind in EventKind} | {EventKind.LPS: "LPS challenge"}
ZONES = {"rest": "Resting", "alley": "In alleys", "eat": "Eating"}
AREAS = {
    AreaKind.REST: "Resting",
    AreaKind.EAT: "Feed",
    AreaKind.IGNORE: "Not counted",
    AreaKind.BARN: "Outline",
}
REASONS = {
    Reason.NOT_UTF8: "Not readable as text",
    Reason.NOT_JSON: "Not JSON",
    Reason.NULL: "Empty",
    Reason.INVALID: "A field is missing or wrong",
    Reason.NOT_FINITE: "A value is no number",
    Reason.FUTURE: "Dated in the future",
    Reason.TOO_OLD: "Dated too long ago",
    Reason.TOO_LATE: "Came too late for its hour",
    Reason.NO_BARN: "Came before the barn was drawn",
    Reason.OUTSIDE_BARN: "Outside the barn",
    Reason.WRONG_FARM: "For another farm",
}
NOTICES = {
    "saved": "Saved.",
    "removed": "Removed.",
    "answered": "Your answer is saved. To change it, open the alert again.",
    "recorded": "The event is recorded.",
    "barn": "The barn is saved. It applies to positions from now on.",
    "added": "Added. Send a test to see that it works.",
    "delivered": "The test was delivered.",
}
"""A redirect names one of these, so that no link can put words of its own on a page."""


def capital(text: str) -> str:
    """`text` with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    """A message of the command line's kind, as a sentence."""
    return capital(text) + ("" if text.endswith((".", "?")) else ".")


def sensitivities(current: float | None) -> list[tuple[float, str]]:
    """Each level with its name, and among them the `current` one if it has no word."""
    names = {level: word.capitalize() for word, level in SENSITIVITY_WORDS.items()}
    return sorted(({current: f"{current:g}"} | names if current else names).items())


def count(number: int, noun: str) -> str:
    """`1 cow`, `1,200 cows`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def hours(seconds: float) -> str:
    """The number of hours, as `12.4`, or a dash if it is not known."""
    return "–" if math.isnan(seconds) else f"{seconds / HOUR_S:.1f}"


def lasting(span: timedelta) -> str:
    """A length of time, in the one unit that suits it."""
    minutes = max(1, round(span / timedelta(minutes=1)))
    if minutes < 90:
        return count(minutes, "minute")
    if minutes < 36 * 60:
        return count(round(minutes / 60), "hour")
    return count(round(minutes / (24 * 60)), "day")


@dataclass(frozen=True, slots=True)
class FarmClock:
    """Writes times as the farm's clock shows them, with the year only if it is another one."""

    timezone: ZoneInfo
    now: datetime

    @property
    def today(self) -> date:
        """The farm's date."""
        return self.date_of(self.now)

    def date_of(self, moment: datetime) -> date:
        """The farm's date at a moment."""
        return moment.astimezone(self.timezone).date()

    def day(self, day: date) -> str:
        """`Tue 3 Mar`."""
        return f"{day:%a} {day.day} {day:%b}" + (f" {day.year}" * (day.year != self.today.year))

    def moment(self, moment: datetime) -> str:
        """`today 14:05`, or `Tue 3 Mar, 14:05`."""
        local = moment.astimezone(self.timezone)
        near = {0: "today", -1: "yesterday", 1: "tomorrow"}.get((local.date() - self.today).days)
        return f"{near or self.day(local.date()) + ','} {local:%H:%M}"

    def hour(self, hour: int) -> str:
        """The `moment` at which an hour starts."""
        return self.moment(start_of(hour))

    def ago(self, moment: datetime) -> str:
        """`now`, or `20 minutes ago`."""
        since = self.now - moment
        return "now" if since < timedelta(minutes=1) else f"{lasting(since)} ago"
