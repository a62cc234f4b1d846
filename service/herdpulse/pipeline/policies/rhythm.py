"""The thesis's two policies: a `rhythm` alert when FBAT, or F-FBAT, passes its threshold."""

from collections.abc import Callable
from functools import partial

import numpy as np

from herdpulse.arrays import Bools
from herdpulse.pipeline.alerts import AlertKind, Episode, Evidence, Priority
from herdpulse.pipeline.episodes import EpisodeLog, Signals
from herdpulse.pipeline.policies.stretch import Stretch
from herdpulse.pipeline.policies.wording import called
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.wall_clock import local_time

_NEW_HOURS = 12
"""The hours that only the later of FBAT's two days holds: the best guess at when a change began."""

_Reason = Callable[[int, int], tuple[str, Evidence]]
"""For a row and a column of the scores: why they raise an alert, in words and in figures."""


def detect_by_fbat(stretch: Stretch, rules: Rules, log: EpisodeLog) -> None:
    """Signal each window whose published distance is above the cow's threshold."""
    scores = stretch.scores
    thresholds = [
        rules.threshold_for(cow) / rules.sensitivity_for(cow) for cow in stretch.herd.cows
    ]

    def reason(row: int, column: int) -> tuple[str, Evidence]:
        words = f"score {scores.fbat[row, column]:.0f}, limit {thresholds[row]:.0f}"
        return words, {"threshold": round(thresholds[row], 1)}

    _signal(stretch, rules, log, scores.fbat > np.array(thresholds)[:, None], reason)


def detect_by_fuzzy_fbat(stretch: Stretch, rules: Rules, log: EpisodeLog) -> None:
    """Signal each window whose balanced probability is above the farm's threshold.

    The sensitivity multiplies the distance. The probability's own range is too narrow to divide.
    """
    limit = rules.probability_threshold
    sensitivity = np.array([rules.sensitivity_for(cow) for cow in stretch.herd.cows])
    probability = rules.model_in_force.balanced(stretch.scores.fbat * sensitivity[:, None])

    def reason(row: int, column: int) -> tuple[str, Evidence]:
        words = f"score {probability[row, column]:.1%}, limit {limit:.1%}"
        return words, {"probability_threshold": limit}

    _signal(stretch, rules, log, probability > limit, reason)


def _signal(
    stretch: Stretch, rules: Rules, log: EpisodeLog, exceeds: Bools, reason: _Reason
) -> None:
    herd, scores = stretch.herd, stretch.scores
    exceeds = exceeds & herd.may_alert(rules)

    def raise_at(row: int, hour: int) -> Episode:
        cow, column, onset_hour = herd.cows[row], hour - herd.start, hour - _NEW_HOURS + 1
        words, limits = reason(row, column)
        onset = local_time(onset_hour, rules.timezone)
        return Episode(
            cow=cow,
            kind=AlertKind.RHYTHM,
            priority=Priority.NORMAL,
            summary=(
                f"Check {called(cow, rules)}: her daily rhythm looks unusual since about "
                f"{onset:%H:%M on %a} {onset.day} {onset:%b} ({words})."
            ),
            evidence={
                "policy": rules.policy.value,
                "fbat": round(float(scores.fbat[row, column]), 1),
                "fbat_aligned": round(float(scores.fbat_aligned[row, column]), 1),
                "probability": round(float(scores.probability[row, column]), 4),
                "filled_hours": int(scores.filled_hours[row, column]),
                **limits,
            },
            onset_hour=onset_hour,
            signal_hours=(hour,),
        )

    # One int object for each hour, however many cows signal in it.
    every_hour = np.arange(herd.start, herd.end).astype(object)
    for row in np.flatnonzero(exceeds.any(axis=1)).tolist():
        hours = every_hour[exceeds[row]].tolist()
        log.add(Signals(herd.cows[row], AlertKind.RHYTHM, hours, partial(raise_at, row)))
