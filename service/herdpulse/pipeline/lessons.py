"""What a farm's records and verdicts say of each scored window."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.arrays import Bools, Floats
from herdpulse.pipeline.alerts import AlertKind, Episode
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.labels import crisp_labels, fuzzy_labels
from herdpulse.pipeline.scores import Scores
from herdpulse.pipeline.times import hour_of
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_time

TEACHING_KINDS = frozenset(EventKind) - {
    EventKind.HANDLING,
    EventKind.DISTURBANCE,
    EventKind.MIXING,
    EventKind.MANAGEMENT,
}
"""The records worth an alert. Staff know what they did themselves, and want none for that."""

_SAME_EVENT = timedelta(days=3)
"""A confirmed alert this close to one of her records tells of the same thing."""


@dataclass(frozen=True, slots=True)
class Examples:
    """Labelled windows.

    Attributes:
        membership: Of the abnormal class, from 0 to 1.
        abnormal: 1 or 0, and NaN where the records leave it unsure.
        dismissed: Whether someone checked the cow then, and found nothing.
        events: How many events have windows here.
        dismissals: How many dismissed alerts do.
    """

    distance: Floats
    membership: Floats
    abnormal: Floats
    dismissed: Bools
    events: int
    dismissals: int


@dataclass(frozen=True, slots=True)
class Lessons:
    """What did happen, and the alerts that were about nothing."""

    events: Collection[Event]
    dismissed: Collection[Episode]
    timezone: ZoneInfo

    @classmethod
    def of(
        cls,
        recorded: Iterable[Event],
        confirmed: Iterable[Episode],
        dismissed: Collection[Episode],
        timezone: ZoneInfo,
    ) -> Self:
        """Take each confirmed alert for a heat or an illness on the day it was raised."""
        events = [event for event in recorded if event.kind in TEACHING_KINDS]
        days: defaultdict[str, list[date]] = defaultdict(list)
        for event in events:
            days[event.cow].append(event.day)
        for alert in confirmed:
            day = local_time(alert.raised_hour + 1, timezone).date()
            if alert.cow and all(abs(day - known) > _SAME_EVENT for known in days[alert.cow]):
                kind = EventKind.HEAT if alert.kind is AlertKind.HEAT else EventKind.ILLNESS
                events.append(Event(alert.cow, day, kind))
                days[alert.cow].append(day)
        return cls(events, dismissed, timezone)

    def examples(self, scores: Scores) -> Examples:
        """Label the windows of some cows, which are sorted by cow and hour."""
        edges = np.searchsorted(scores.cow, np.arange(len(scores.cows) + 1)).tolist()
        rows_of = {cow: slice(*edges[index : index + 2]) for index, cow in enumerate(scores.cows)}

        def windows(cow: str | None, first_hour: int, last_hour: int) -> range:
            rows = rows_of.get(cow or "", slice(0, 0))
            ends = np.searchsorted(scores.hour[rows], (first_hour, last_hour + 1)) + rows.start
            return range(*ends.tolist())

        membership = fuzzy_labels(scores, self.events, self.timezone)
        dismissed, dismissals = np.zeros(len(scores), np.bool_), 0
        for alert in self.dismissed:
            if rows := windows(alert.cow, alert.raised_hour, alert.signal_hours[-1]):
                dismissed[rows.start : rows.stop] = True
                dismissals += 1
        return Examples(
            distance=scores.fbat,
            membership=membership,
            abnormal=crisp_labels(scores, self.events, self.timezone),
            dismissed=dismissed & (membership == 0),  # A record outweighs a dismissal.
            events=sum(bool(windows(e.cow, *self._two_days_from(e.day))) for e in self.events),
            dismissals=dismissals,
        )

    def _two_days_from(self, day: date) -> tuple[int, int]:
        first = hour_of(datetime.combine(day, time(), self.timezone))
        return first, first + 2 * DAY_HOURS - 1
