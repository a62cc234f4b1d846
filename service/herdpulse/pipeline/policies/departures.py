"""A herd's hours against each cow's normal."""

from collections.abc import Iterator

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.pipeline.herd import REST, Herd
from herdpulse.pipeline.policies.normal import PAST_DAYS, Normal
from herdpulse.pipeline.profile import by_day
from herdpulse.pipeline.wall_clock import DAY_HOURS

_OUTAGE_DOUBT_S = 20 * 60
"""How far an hour of any cow typically lies from her usual, and so may have in an outage."""


class Departures:
    """The seconds that cows spent in each zone, less their usual ones.

    Hours before midnight are held against the normal of the day on which they are looked back on.
    """

    def __init__(self, herd: Herd) -> None:
        self.herd = herd
        self._usual_s: dict[int, Floats] = {}

    def days(self) -> Iterator[tuple[int, range, Normal]]:
        """Each local day from the herd's `start` on, its hours, and the normal that holds on it."""
        herd = self.herd
        day_of = herd.local_hour[herd.since(herd.start)] // DAY_HOURS
        days, firsts = np.unique(day_of, return_index=True)
        past_s = by_day(herd.budget_s, herd.local_hour, days[0] - PAST_DAYS, days[-1])
        edges = [*(herd.start + firsts).tolist(), herd.end]
        for index, day in enumerate(days.tolist()):
            first = day - days[0]
            normal = Normal.of(past_s[:, :, first : first + PAST_DAYS])
            self._usual_s[day] = normal.usual_s
            yield day, range(edges[index], edges[index + 1]), normal

    def hourly_s(self, hours: range, rows: slice | list[int] = slice(None)) -> Floats:
        """Zones × cows × `hours`, which end on a day that `days` has given.

        An hour that no cow has is an outage, and departs by nothing. One that only she lacks may
        be missing because of where she was, so it counts as time spent in no zone.
        """
        columns = self._columns(hours)
        spent_s = np.nan_to_num(self.herd.budget_s[:, :, columns][:, rows])
        departure_s: Floats = np.nan_to_num(spent_s - self.usual_s(hours, rows))
        return departure_s * self.herd.heard[columns]

    def doubt_s(self, hours: range) -> Floats:
        """Cows × `hours`: how much of a departure each hour lost in an outage may have undone."""
        expected = ~np.isnan(self.usual_s(hours, slice(None))[REST])
        return np.where(expected & ~self.herd.heard[self._columns(hours)], _OUTAGE_DOUBT_S, 0.0)

    def usual_s(self, hours: range, rows: slice | list[int]) -> Floats:
        """Zones × cows × `hours`: their usual seconds, NaN where they have none."""
        day, hour_of_day = np.divmod(self.herd.local_hour[self._columns(hours)], DAY_HOURS)
        return self._usual_s[day[-1]][:, rows].take(hour_of_day, axis=-1)

    def _columns(self, hours: range) -> slice:
        return slice(self.herd.column(hours.start), self.herd.column(hours.stop))


def beyond_doubt(departure_s: Floats, doubt_s: Floats) -> Floats:
    """What is left of zones × ... departures if all unobserved time went the most usual way.

    Time that is missing from one zone and turns up in no other says that an antenna failed, and
    nothing about the cow. So a loss counts only as far as another zone gained, and the reverse.
    """
    unobserved_s = -departure_s.sum(axis=0)
    lost_s = np.minimum(departure_s + np.maximum(unobserved_s, 0) + doubt_s, 0)
    gained_s = np.maximum(departure_s + np.minimum(unobserved_s, 0) - doubt_s, 0)
    sure_s: Floats = np.where(departure_s < 0, lost_s, gained_s)
    return sure_s
