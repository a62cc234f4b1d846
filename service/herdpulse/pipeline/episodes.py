"""Folding a policy's hourly signals into episodes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from herdpulse.pipeline.alerts import AlertKind, Episode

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
    """A farm's episodes, as analysis moves forward through its hours."""

    def __init__(self, earlier: Iterable[Episode]) -> None:
        self._episodes = list(earlier)
        self._earlier_count = len(self._episodes)
        by_age = sorted(enumerate(self._episodes), key=lambda entry: entry[1].raised_hour)
        self._latest = {
            (episode.cow, episode.kind): index
            for index, episode in by_age
            if episode.resolved_hour is None
        }

    def add(self, signals: Signals) -> None:
        """Prolong the episode that the signals follow closely, and raise others for the rest."""
        key = signals.cow, signals.kind
        for spell in _spells(signals.hours):
            index = self._latest.get(key)
            if index is None or spell[0] >= _quiet_at(self._episodes[index]):
                self._latest[key] = len(self._episodes)
                self._episodes.append(replace(signals.raise_at(spell[0]), signal_hours=spell))
            else:
                episode = self._episodes[index]
                self._episodes[index] = replace(episode, signal_hours=episode.signal_hours + spell)

    def standing_at(self, end: int) -> list[Episode]:
        """The episodes once every hour before `end` is analysed.

        The earlier ones come first, in the order given; then the new ones, in the order raised.
        """
        episodes = [
            replace(episode, resolved_hour=_quiet_at(episode))
            if episode.resolved_hour is None and _quiet_at(episode) < end
            else episode
            for episode in self._episodes
        ]
        earlier, new = episodes[: self._earlier_count], episodes[self._earlier_count :]
        return earlier + sorted(new, key=lambda e: (e.raised_hour, e.cow or "", e.kind))


def _quiet_at(episode: Episode) -> int:
    return episode.signal_hours[-1] + QUIET_HOURS


def _spells(hours: list[int]) -> list[tuple[int, ...]]:
    """`hours`, split wherever a quiet period lies between two."""
    spells: list[list[int]] = []
    for hour in hours:
        if not spells or hour - spells[-1][-1] >= QUIET_HOURS:
            spells.append([])
        spells[-1].append(hour)
    return [tuple(spell) for spell in spells]
