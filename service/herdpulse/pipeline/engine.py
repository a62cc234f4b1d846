"""The one engine: hours in, scores and episodes out, for the live service and for files alike.

It is pure and causal. An hour's result depends only on that hour, the `LOOKBACK_HOURS` before it
and the episodes that stood before it. So a range gives the same results, to the last bit, whether
it is analysed at once or in any consecutive parts, and late data is a rewind and a replay.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from herdpulse.pipeline.alerts import Episode
from herdpulse.pipeline.episodes import EpisodeLog
from herdpulse.pipeline.herd import LOOKBACK_HOURS, Herd
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.policies import DETECTORS
from herdpulse.pipeline.policies.stretch import Stretch
from herdpulse.pipeline.rules import Policy, Rules
from herdpulse.pipeline.scores import MAX_FILLED_HOURS, MEASURES, Scores
from herdpulse.pipeline.scoring import HerdScores
from herdpulse.pipeline.wall_clock import DAY_HOURS

__all__ = ["LOOKBACK_HOURS", "MEMORY_HOURS", "Analysis", "analyse", "compare"]

MEMORY_HOURS = 30 * DAY_HOURS
"""How long a resolved episode may bear on a new one: longer than a cow's oestrous cycle."""

_BLOCK_CELLS = 500_000
"""About how many cow-hours are scored at once, which bounds the working memory."""

_MIN_BLOCK_HOURS = 7 * DAY_HOURS
_MAX_BLOCK_HOURS = 90 * DAY_HOURS


@dataclass(frozen=True, slots=True)
class Analysis:
    """What a range of hours gave.

    Attributes:
        scores: Sorted by the cow's name, then by hour.
        episodes: The earlier ones, advanced and in the order given; then the new ones, as raised.
    """

    scores: Scores
    episodes: list[Episode]


def analyse(
    hours: Hours,
    rules: Rules,
    *,
    start: int | None = None,
    end: int | None = None,
    earlier: Sequence[Episode] = (),
) -> Analysis:
    """Score the hours from `start` up to `end`, and fold the policy's signals into episodes.

    An hour more than `MAX_FILLED_HOURS` after any data has no score, and a caller may skip it:
    episodes resolve at the same hour either way.

    Args:
        hours: The rows from `start - LOOKBACK_HOURS` up to `end`. Any others are ignored.
        rules: The farm's settings.
        start: By default, the first hour in `hours`.
        end: By default, the hour after the last in `hours`.
        earlier: The episodes as they stood before `start` (see `Episode.before`): the open ones,
            and those resolved within `MEMORY_HOURS`.
    """
    (analysis,) = _run(hours, [(rules, EpisodeLog(earlier))], start, end)
    return analysis


def compare(hours: Hours, rules: Rules, settings: Sequence[tuple[Policy, float]]) -> list[Analysis]:
    """What `analyse` gives under each policy and sensitivity, scoring the hours only once.

    The episodes are for counting: they have no onset, priority, sentence or evidence of their own.
    """
    variants = [replace(rules, policy=policy, sensitivity=level) for policy, level in settings]
    return _run(hours, [(variant, EpisodeLog((), explained=False)) for variant in variants])


def _run(
    hours: Hours,
    runs: Sequence[tuple[Rules, EpisodeLog]],
    start: int | None = None,
    end: int | None = None,
) -> list[Analysis]:
    if start is None:
        start = int(hours.hour.min()) if len(hours) else 0
    if end is None:
        end = int(hours.hour.max()) + 1 if len(hours) else start
    shared_rules, _ = runs[0]
    parts = []
    for block_start, block_end in _blocks(hours, start, end):
        stretch = Stretch(Herd.of(hours, shared_rules, block_start, block_end), shared_rules)
        for rules, log in runs:
            DETECTORS[rules.policy](stretch, rules, log)
        parts.append(_rows(hours.cows, stretch.herd, stretch.scores))
    scores = Scores.joined(hours.cows, parts)
    return [Analysis(scores, log.standing_at(end)) for _, log in runs]


def _blocks(hours: Hours, start: int, end: int) -> Iterator[tuple[int, int]]:
    """Ranges of bounded size that cover each hour that can have a score, and leap the rest."""
    length = min(max(_BLOCK_CELLS // max(len(hours.cows), 1), _MIN_BLOCK_HOURS), _MAX_BLOCK_HOURS)
    seen = np.unique(hours.hour[hours.usable & (hours.hour >= start - MAX_FILLED_HOURS)])
    due = np.unique(seen[:, None] + np.arange(MAX_FILLED_HOURS + 1))
    due = due[(due >= start) & (due < end)]
    while len(due):
        block, due = np.split(due, [np.searchsorted(due, due[0] + length)])
        yield int(block[0]), int(block[-1]) + 1


def _rows(cows: Sequence[str], herd: Herd, scores: HerdScores) -> Scores:
    """The windows that have a score."""
    scored = ~np.isnan(scores.fbat)
    row, column = np.nonzero(scored)
    return Scores(
        cows=cows,
        cow=herd.cow[row],
        hour=herd.start + column,
        filled_hours=scores.filled_hours[scored],
        **{name: getattr(scores, name)[scored] for name in MEASURES},
    )
