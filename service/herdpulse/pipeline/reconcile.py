"""Tell which replayed episodes are alerts already known, so that none is raised twice."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from herdpulse.pipeline.alerts import AlertKind, Episode

_SAME_SPELL_HOURS = 24

_REVIVAL_HOURS = 6
"""A withdrawn alert comes back for no spell farther off, or it would swallow a new one unheard."""


@dataclass(frozen=True, slots=True)
class Reconciliation:
    """Episodes that continue a known alert, by its id; new episodes; and ids left with none."""

    continued: dict[int, Episode]
    new: list[Episode]
    vanished: list[int]


def reconcile(
    known: Mapping[int, Episode], replayed: Iterable[Episode], withdrawn: Collection[int] = ()
) -> Reconciliation:
    """Pair each episode with the alert of its cow and kind that covers the same spell.

    Late data can move an episode's start, split it, or join it to the next. An alert raised in the
    very same hour is preferred; else the first whose signals lie within a day of the episode's.
    The `withdrawn` among the `known` come last.
    """
    free: defaultdict[tuple[str | None, AlertKind], dict[int, int]] = defaultdict(dict)
    superseded = []
    for alert_id, alert in sorted(known.items(), key=lambda entry: entry[0] in withdrawn):
        by_hour = free[alert.cow, alert.kind]
        if by_hour.setdefault(alert.raised_hour, alert_id) != alert_id:
            superseded.append(alert_id)

    continued, moved, new = {}, [], []
    for episode in sorted(replayed, key=lambda e: (e.raised_hour, e.cow or "", e.kind)):
        same = free[episode.cow, episode.kind].pop(episode.raised_hour, None)
        if same is None:
            moved.append(episode)
        else:
            continued[same] = episode

    for episode in moved:
        by_hour = free[episode.cow, episode.kind]
        near = [
            (alert_id in withdrawn, hour)
            for hour, alert_id in by_hour.items()
            if _hours_apart(known[alert_id], episode)
            < (_REVIVAL_HOURS if alert_id in withdrawn else _SAME_SPELL_HOURS)
        ]
        if near:
            _, hour = min(near)
            continued[by_hour.pop(hour)] = episode
        else:
            new.append(episode)

    unpaired = [alert_id for by_hour in free.values() for alert_id in by_hour.values()]
    return Reconciliation(continued, new, superseded + unpaired)


def _hours_apart(a: Episode, b: Episode) -> int:
    return max(a.raised_hour - b.signal_hours[-1], b.raised_hour - a.signal_hours[-1])
