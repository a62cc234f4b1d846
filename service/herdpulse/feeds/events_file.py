"""Reads the farm's records of heats, calvings, illness and handling."""

from pathlib import Path

import numpy as np

from herdpulse.feeds.checks import untimely
from herdpulse.feeds.dates import DateReader
from herdpulse.feeds.event_kinds import kind_called
from herdpulse.feeds.header import COW, Role
from herdpulse.feeds.local_time import local_day
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.table import check_some_used, open_table
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.rejects import Reason, Rejects

ROLES = (
    COW,
    Role("date", "date day event_date datetime timestamp time"),
    Role("kind", "kind event event_type type"),
)


def read_events(path: Path, options: ReadOptions, rejects: Rejects) -> list[Event]:
    """A file's events, sorted, each once.

    Raises:
        InputError: The file is unreadable or ambiguous, or none of its rows can be used.
    """
    events = set()
    with open_table(path, ROLES, options, rejects) as table:
        dates = DateReader(options.date_order, table.preview)
        for rows in table:
            cows, cow = rows.names("cow")
            moments = dates.read(rows, "date")
            for bad, reason, _ in untimely(moments.clock_s, None):
                rows.refuse(bad, reason, "is before 2000", "date")
            words, word = rows.distinct("kind")
            kinds = [kind_called(each) for each in words]
            unknown = np.array([kind is None for kind in kinds])[word]
            rows.refuse(unknown, Reason.INVALID, f"is not one of {', '.join(EventKind)}", "kind")
            for row in np.flatnonzero(rows.good):
                day = local_day(moments.clock_s[row], moments.offset_s[row], options.timezone)
                if kind := kinds[word[row]]:
                    events.add(Event(cows[cow[row]], day, kind))
        check_some_used(len(events), table.rejects)
    return sorted(events)
