"""F-FBAT: Gaussian naive Bayes on the FBAT distance, with fuzzy labels (Wagner 2020, chapter 4)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats
from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_labelled, as_numbers


@dataclass(frozen=True, slots=True, kw_only=True)
class FuzzyFbat:
    """How the distances of normal and of abnormal windows are spread.

    Two Gaussians of unequal width cross twice, so by the thesis's formula a very small distance
    can rate as abnormal. The probabilities here hold level where it would fall as the distance
    grows; `monotone=False` gives the formula as it stands.
    """

    abnormal_prior: float
    abnormal_mean: float
    abnormal_sd: float
    normal_mean: float
    normal_sd: float

    def __post_init__(self) -> None:
        if not 0 < self.abnormal_prior < 1:
            raise InputError(f"abnormal_prior must lie between 0 and 1, not {self.abnormal_prior}")
        if not (math.isfinite(self.abnormal_mean) and math.isfinite(self.normal_mean)):
            raise InputError("abnormal_mean and normal_mean must be finite")
        if not (0 < self.abnormal_sd < math.inf and 0 < self.normal_sd < math.inf):
            raise InputError("abnormal_sd and normal_sd must be positive: distances must vary")

    @classmethod
    def fit(cls, distances: ArrayLike, memberships: ArrayLike) -> Self:
        """Estimate the model (equations 4.2 to 4.4).

        Args:
            distances: Each window's distance. Windows with NaN in either array are left out.
            memberships: How abnormal each window is, from 0 to 1.
        """
        distance, abnormal = as_labelled(distances, "memberships", memberships)
        abnormal_mean, abnormal_sd = _moments(distance, abnormal)
        normal_mean, normal_sd = _moments(distance, 1 - abnormal)
        return cls(
            abnormal_prior=float(abnormal.mean()),
            abnormal_mean=abnormal_mean,
            abnormal_sd=abnormal_sd,
            normal_mean=normal_mean,
            normal_sd=normal_sd,
        )

    def posterior(self, distances: ArrayLike, *, monotone: bool = True) -> Floats:
        """The probability of being abnormal, given how rare that was in training (equation 4.1)."""
        prior_odds = self.abnormal_prior / (1 - self.abnormal_prior)
        return scipy.special.expit(self._log_ratio(distances, monotone) + math.log(prior_odds))

    def balanced(self, distances: ArrayLike, *, monotone: bool = True) -> Floats:
        """The probability of being abnormal, were both classes equally common."""
        return scipy.special.expit(self._log_ratio(distances, monotone))

    def scaled(self, factor: float) -> Self:
        """The same model, for distances that are `factor` times as large."""
        return type(self)(
            abnormal_prior=self.abnormal_prior,
            abnormal_mean=self.abnormal_mean * factor,
            abnormal_sd=self.abnormal_sd * factor,
            normal_mean=self.normal_mean * factor,
            normal_sd=self.normal_sd * factor,
        )

    def _log_ratio(self, distances: ArrayLike, monotone: bool) -> Floats:
        """The logarithm of the abnormal likelihood over the normal one (equation 4.5)."""
        distance = as_numbers("distances", distances)
        if monotone:
            distance = np.clip(distance, *self._rising_range())
        from_normal: Floats = (distance - self.normal_mean) / self.normal_sd
        from_abnormal: Floats = (distance - self.abnormal_mean) / self.abnormal_sd
        widths = math.log(self.normal_sd / self.abnormal_sd)
        return (from_normal**2 - from_abnormal**2) / 2 + widths

    def _rising_range(self) -> tuple[float, float]:
        """The distances over which the log ratio, a parabola, rises."""
        curvature = self.normal_sd**-2 - self.abnormal_sd**-2
        if curvature == 0:
            middle = (self.normal_mean + self.abnormal_mean) / 2
            rises = self.abnormal_mean >= self.normal_mean
            return (-math.inf, math.inf) if rises else (middle, middle)
        pull = self.normal_mean / self.normal_sd**2 - self.abnormal_mean / self.abnormal_sd**2
        vertex = pull / curvature
        return (vertex, math.inf) if curvature > 0 else (-math.inf, vertex)


def _moments(distance: Floats, weight: Floats) -> tuple[float, float]:
    mean = float(np.average(distance, weights=weight))
    return mean, math.sqrt(np.average(np.square(distance - mean), weights=weight))
