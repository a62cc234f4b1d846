"""Folding a policy's hourly signals into episodes."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from herdpulse.arrays import Bools
from herdpulse.pipeline.alerts import AlertKind, Episode, Priority

QUIET_HOURS = 24
"""Signals fewer hours apart are one episode, which resolves this long after its last."""


@dataclass(frozen=True, slots=True)
class Signals:
    """The hours in which a policy finds one kind of thing amiss with one cow, or with the herd.

    Attributes:
        hours: Ascending, and later than any signal folded in before.
        raise_at: Builds the episode that one of these hours raises, from that hour's past alone.
            It is called only for an hour that prolongs no episode.
    """

    cow: str | None
    kind: AlertKind
    hours: list[int]
    raise_at: Callable[[int], Episode]


class EpisodeLog:
    """A farm's episodes, as analysis moves forward through its hours.

    For one cow and kind, hours are given in ascending order. Without `explained`, new episodes say
    only who, what kind and when, which is much quicker and is all that counting them needs.
    """

    def __init__(self, earlier: Iterable[Episode], *, explained: bool = True) -> None:
        self._explained = explained
        self._earlier = [_Entry(episode, list(episode.signal_hours)) for episode in earlier]
        self._new: list[_Entry] = []
        self._by_age: defaultdict[tuple[str | None, AlertKind], list[_Entry]] = defaultdict(list)
        for entry in sorted(self._earlier, key=lambda entry: entry.episode.raised_hour):
            self._by_age[entry.episode.cow, entry.episode.kind].append(entry)

    def add(self, signals: Signals) -> None:
        """Prolong the episode that the signals follow closely, and raise others for the rest."""
        cow, kind, hours = signals.cow, signals.kind, signals.hours
        starts = np.flatnonzero(np.diff(hours, prepend=-np.inf) >= QUIET_HOURS).tolist()
        for first, end in pairwise([*starts, len(hours)]):
            if not self.prolong(cow, kind, hours[first]):
                self.open(cow, kind, hours[first], signals.raise_at)
            self._by_age[cow, kind][-1].signal_hours.extend(hours[first + 1 : end])

    def open(
        self, cow: str | None, kind: AlertKind, hour: int, raise_at: Callable[[int], Episode]
    ) -> None:
        """Raise a new episode in `hour`."""
        if self._explained:
            episode = raise_at(hour)
        else:
            episode = Episode(cow, kind, Priority.NORMAL, "", {}, hour, (hour,))
        self._new.append(_Entry(episode, [hour]))
        self._by_age[cow, kind].append(self._new[-1])

    def prolong(self, cow: str | None, kind: AlertKind, hour: int) -> bool:
        """Add a signal to the open episode; False if there is none."""
        entries = self._by_age[cow, kind]
        if not entries or not entries[-1].is_open_in(hour):
            return False
        entries[-1].signal_hours.append(hour)
        return True

    def signalled_since(self, cow: str, kind: AlertKind, hour: int) -> bool:
        """Whether she has had a signal of this kind in `hour` or after."""
        entries = self._by_age[cow, kind]
        return bool(entries) and entries[-1].signal_hours[-1] >= hour

    def open_during(self, cow: str | None, kind: AlertKind, start: int, end: int) -> Bools:
        """For each hour from `start` up to `end`, whether an episode is open in it."""
        is_open = np.zeros(end - start, np.bool_)
        for entry in self._by_age[cow, kind]:
            first, last = entry.signal_hours[0] - start, entry.signal_hours[-1] - start
            is_open[max(first, 0) : max(last + QUIET_HOURS, 0)] = True
        return is_open

    def raised_hours(self, cow: str, kind: AlertKind) -> list[int]:
        """The hours that raised her episodes of this kind so far."""
        return [entry.episode.raised_hour for entry in self._by_age[cow, kind]]

    def standing_at(self, end: int) -> list[Episode]:
        """The episodes once every hour before `end` is analysed.

        The earlier ones come first, in the order given; then the new ones, in the order raised.
        """
        new = [entry.standing_at(end) for entry in self._new]
        new.sort(key=lambda episode: (episode.raised_hour, episode.cow or "", episode.kind))
        return [entry.standing_at(end) for entry in self._earlier] + new


@dataclass(frozen=True, slots=True)
class _Entry:
    """An episode as it was taken in, and its signals so far."""

    episode: Episode
    signal_hours: list[int]

    def is_open_in(self, hour: int) -> bool:
        return self.episode.resolved_hour is None and hour < self.signal_hours[-1] + QUIET_HOURS

    def standing_at(self, end: int) -> Episode:
        if self.episode.resolved_hour is not None:
            return self.episode
        quiet_hour = self.signal_hours[-1] + QUIET_HOURS
        return replace(
            self.episode,
            signal_hours=tuple(self.signal_hours),
            resolved_hour=quiet_hour if quiet_hour < end else None,
        )
