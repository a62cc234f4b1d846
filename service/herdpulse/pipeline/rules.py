"""Everything about a farm that the engine needs besides its hours."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from zoneinfo import ZoneInfo

from herdpulse.pipeline.hours import Weights


class Policy(StrEnum):
    """How scores become alerts."""

    FBAT = "fbat"
    F_FBAT = "f-fbat"


DEFAULT_POLICY = Policy.FBAT


@dataclass(frozen=True, slots=True)
class CowRules:
    """What one cow has of her own.

    Attributes:
        threshold: Her FBAT threshold, in place of the farm's.
    """

    threshold: float | None = None


@dataclass(frozen=True, slots=True)
class Rules:
    """A farm's settings. `cows` need only hold those that differ from the rest."""

    timezone: ZoneInfo = field(default_factory=lambda: ZoneInfo("UTC"))
    weights: Weights = field(default_factory=Weights)
    policy: Policy = DEFAULT_POLICY
    cows: Mapping[str, CowRules] = field(default_factory=dict)
