"""The alert policies. Each is a function from a herd and its scores to signals.

A signal may rest on its own hour and the `LOOKBACK_HOURS` before it, and on nothing else: not on
later columns, nor on where the herd's stretch of hours happens to begin.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

from herdpulse.pipeline.episodes import Signals
from herdpulse.pipeline.herd import Herd
from herdpulse.pipeline.policies.rhythm import fbat_signals, fuzzy_fbat_signals
from herdpulse.pipeline.rules import Policy, Rules
from herdpulse.pipeline.scoring import HerdScores

Detector: TypeAlias = Callable[[Herd, HerdScores, Rules], Iterable[Signals]]

DETECTORS: Mapping[Policy, Detector] = {
    Policy.FBAT: fbat_signals,
    Policy.F_FBAT: fuzzy_fbat_signals,
}
