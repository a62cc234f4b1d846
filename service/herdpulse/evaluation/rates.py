"""Rates with their 95% confidence intervals."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betaincinv, gammaincinv

from herdpulse.arrays import Ints

_TAILS = (0.025, 0.975)
_RESAMPLES = 2000


@dataclass(frozen=True, slots=True)
class Rate:
    """`count` in `of`. With nothing to count in, the other three are None."""

    count: int
    of: int
    rate: float | None = None
    low: float | None = None
    high: float | None = None

    @classmethod
    def share(cls, count: int, of: int) -> Self:
        """A share from 0 to 1, with the exact interval of Clopper and Pearson."""
        if not of:
            return cls(count, of)
        low = betaincinv(count, of - count + 1, _TAILS[0]) if count else 0
        high = betaincinv(count + 1, of - count, _TAILS[1]) if count < of else 1
        return cls(count, of, count / of, float(low), float(high))

    @classmethod
    def per_100(cls, counts: Ints, days: Ints) -> Self:
        """Each cow's `counts` per 100 of their `days`.

        Some cows raise far more alerts than others, so the interval comes from resampling cows. It
        is widened to the exact Poisson one, which still holds with few cows or no alert.
        """
        count, of = int(counts.sum()), int(days.sum())
        if not of:
            return cls(count, of)
        drawn = np.random.default_rng(0).integers(len(counts), size=(_RESAMPLES, len(counts)))
        rates = counts[drawn].sum(axis=1) / np.maximum(days[drawn].sum(axis=1), 1)
        low, high = np.quantile(rates, _TAILS)
        low = min(low, gammaincinv(count, _TAILS[0]) / of if count else 0)
        high = max(high, gammaincinv(count + 1, _TAILS[1]) / of)
        return cls(count, of, 100 * count / of, float(100 * low), float(100 * high))
