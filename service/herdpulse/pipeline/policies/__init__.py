"""The alert policies. Each reads a stretch of a herd's hours, and writes to the log of episodes.

A signal may rest on its own hour, the `LOOKBACK_HOURS` before it and the episodes raised before it,
and on nothing else: not on later columns, nor on where the stretch happens to begin.
"""

from collections.abc import Callable, Mapping
from typing import TypeAlias

from herdpulse.pipeline.episodes import EpisodeLog
from herdpulse.pipeline.policies.calibrated import detect_calibrated
from herdpulse.pipeline.policies.rhythm import detect_by_fbat, detect_by_fuzzy_fbat
from herdpulse.pipeline.policies.stretch import Stretch
from herdpulse.pipeline.rules import Policy, Rules

Detector: TypeAlias = Callable[[Stretch, Rules, EpisodeLog], None]

DETECTORS: Mapping[Policy, Detector] = {
    Policy.CALIBRATED: detect_calibrated,
    Policy.FBAT: detect_by_fbat,
    Policy.F_FBAT: detect_by_fuzzy_fbat,
}
