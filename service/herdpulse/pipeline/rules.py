"""Everything about a farm that the engine needs besides its hours."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from zoneinfo import ZoneInfo

from herdpulse.methods import FuzzyFbat
from herdpulse.pipeline.defaults import default_model, default_threshold
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.policy_limits import Limits


class Policy(StrEnum):
    """How scores become alerts."""

    CALIBRATED = "calibrated"
    FBAT = "fbat"
    F_FBAT = "f-fbat"


DEFAULT_POLICY = Policy.CALIBRATED

MIN_SENSITIVITY, DEFAULT_SENSITIVITY, MAX_SENSITIVITY = 0.25, 1.0, 4.0
"""A policy's limits are divided by the sensitivity: more of it gives more alerts."""

DEFAULT_INSEMINATION_H = (8, 20)
"""Conception is best from about 7 to 24 hours after activity rises: see docs/alerts.md."""

LEARNING_HOURS = 4 * 24
"""By this long after her first hour, a new cow has the three days that `calibrated` needs."""


@dataclass(frozen=True, slots=True)
class CowRules:
    """What one cow has of her own.

    Attributes:
        threshold: Her FBAT threshold, in place of the farm's.
        sensitivity: Her sensitivity, in place of the farm's.
        nickname: What the farm's staff call her.
        muted: Ranges of hours in which she raises no alert, though she still counts in the herd.
        gone_hour: From this hour on she is no part of the herd.
        heat_days: The farm-local days of her recorded heats.
        false_heat_hours: The hours that raised those of her heat alerts that were dismissed.
    """

    threshold: float | None = None
    sensitivity: float | None = None
    nickname: str | None = None
    muted: tuple[range, ...] = ()
    gone_hour: int | None = None
    heat_days: tuple[date, ...] = ()
    false_heat_hours: frozenset[int] = frozenset()


_NONE_OF_HER_OWN = CowRules()


@dataclass(frozen=True, slots=True)
class Rules:
    """A farm's settings. `cows` need only hold those that differ from the rest.

    Attributes:
        threshold: The farm's FBAT threshold; None for the default, which follows the weights.
        model: The farm's F-FBAT model; None for the default, which follows the weights.
        probability_threshold: The balanced probability above which `f-fbat` alerts.
        insemination_h: From and until how many hours after a heat's onset to inseminate.
    """

    timezone: ZoneInfo = field(default_factory=lambda: ZoneInfo("UTC"))
    weights: Weights = field(default_factory=Weights)
    policy: Policy = DEFAULT_POLICY
    cows: Mapping[str, CowRules] = field(default_factory=dict)
    threshold: float | None = None
    model: FuzzyFbat | None = None
    probability_threshold: float = 0.5
    sensitivity: float = DEFAULT_SENSITIVITY
    insemination_h: tuple[int, int] = DEFAULT_INSEMINATION_H
    limits: Limits = field(default_factory=Limits)

    def of_cow(self, cow: str) -> CowRules:
        """What `cow` has of her own, which may be nothing."""
        return self.cows.get(cow, _NONE_OF_HER_OWN)

    def sensitivity_for(self, cow: str) -> float:
        """The sensitivity in force for `cow`: her own, else the farm's."""
        return self.of_cow(cow).sensitivity or self.sensitivity

    def threshold_for(self, cow: str) -> float:
        """The FBAT threshold in force for `cow`: her own, else the farm's, else the default."""
        if (own := self.of_cow(cow).threshold) is not None:
            return own
        return default_threshold(self.weights) if self.threshold is None else self.threshold

    @property
    def model_in_force(self) -> FuzzyFbat:
        """The farm's F-FBAT model, else the default."""
        return self.model or default_model(self.weights)
