"""What muting a cow, or marking her as gone, does to the episodes that she has running."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from herdpulse.pipeline.alerts import Episode


def closed_by_staff(
    episodes: Iterable[Episode], closings: Mapping[str, Collection[int]], now_hour: int
) -> list[Episode]:
    """The episodes, each ended where its cow was muted or marked as gone while it ran.

    Args:
        episodes: As they stand before `now_hour`.
        closings: For each cow, the first hour of each such period.
        now_hour: Later closings have no effect yet.
    """

    def closed(episode: Episode) -> Episode:
        hours = closings.get(episode.cow or "", ())
        hour = min((h for h in hours if episode.raised_hour < h <= now_hour), default=None)
        then = None if hour is None else episode.before(hour)
        if hour is None or then is None or then.resolved_hour is not None:
            return episode
        return replace(then, resolved_hour=hour - 1)

    return [closed(episode) for episode in episodes]
