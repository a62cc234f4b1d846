"""An alert as the engine sees it: an episode that opens and, some hours later, resolves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self, TypeAlias

Evidence: TypeAlias = Mapping[str, float | int | str | None]
"""The figures behind an alert, ready for JSON: no NaN, and times in RFC 3339."""


class AlertKind(StrEnum):
    """What an alert is about."""

    HEAT = "heat"
    HEALTH = "health"
    RHYTHM = "rhythm"
    HERD = "herd"
    TAG_SILENT = "tag_silent"
    FEED_SILENT = "feed_silent"


COW_KINDS = frozenset({AlertKind.HEAT, AlertKind.HEALTH, AlertKind.RHYTHM})
EQUIPMENT_KINDS = frozenset({AlertKind.TAG_SILENT, AlertKind.FEED_SILENT})


class Priority(StrEnum):
    """How soon someone should look, from least to most urgent."""

    LOW = "low"
    NORMAL = "normal"
    HIGH = "high"

    @property
    def rank(self) -> int:
        """A number that grows with urgency."""
        return list(Priority).index(self)


@dataclass(frozen=True, slots=True)
class Episode:
    """One spell of unusual behaviour.

    All but `signal_hours` and `resolved_hour` is settled when it is raised. That is what lets
    `before` rewind it exactly, so that late data can be replayed from any hour.

    Attributes:
        cow: None when the whole herd is meant.
        onset_hour: When the change seems to have begun.
        signal_hours: The hours whose data raised or prolonged it, ascending. It is raised at the
            end of the first.
        resolved_hour: The hour at whose end it resolved; None while it is open.
    """

    cow: str | None
    kind: AlertKind
    priority: Priority
    summary: str
    evidence: Evidence
    onset_hour: int
    signal_hours: tuple[int, ...]
    resolved_hour: int | None = None

    @property
    def raised_hour(self) -> int:
        """The hour whose data raised it."""
        return self.signal_hours[0]

    def before(self, hour: int) -> Self | None:
        """The episode as it stood before `hour` was analysed; None if it was not yet raised."""
        if self.raised_hour >= hour:
            return None
        if self.resolved_hour is not None and self.resolved_hour < hour:
            return self
        earlier = tuple(signal for signal in self.signal_hours if signal < hour)
        return replace(self, signal_hours=earlier, resolved_hour=None)
