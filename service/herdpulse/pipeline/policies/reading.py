"""A sign in each cow, set beside what the rest of the herd did in the same hours."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from herdpulse.arrays import Bools, Floats

_HERD_SHARE = 1 / 5
_MIN_HERD_COWS = 3
"""So many cows departing together have a common cause."""

_ORDINARY = 0.75
"""A fifth of any herd departs about this far on any day."""

_EXCUSE = 2.0
"""Cows respond unequally to a common cause, so each is allowed twice the herd's departure."""


class Seen(NamedTuple):
    """Cows × hours: whether she has that very hour, and whether any of the day up to it."""

    now: Bools
    lately: Bools


@dataclass(frozen=True, slots=True)
class Reading:
    """One sign, over some hours.

    Attributes:
        size: Cows × hours: how far she departs; NaN where she cannot be judged.
        shared: For each hour, how much farther than is ordinary a fifth of the herd departs.
        own: `size`, less what `shared` excuses: the herd can excuse a cow, but never accuse her.
            NaN in an hour that she lacks.
    """

    size: Floats
    shared: Floats
    own: Floats

    @classmethod
    def of(cls, size: Floats, seen: Seen) -> Self:
        """Set each cow's departure beside the herd's in the same hour."""
        # Those unseen just now still count: a dead antenna leaves only a biased few in sight.
        size = np.where(seen.lately, size, np.nan)
        judged = np.count_nonzero(~np.isnan(size), axis=0)
        many = np.maximum(np.ceil(judged * _HERD_SHARE).astype(np.int64), _MIN_HERD_COWS)
        padded = np.pad(size, ((0, _MIN_HERD_COWS), (0, 0)), constant_values=np.nan)
        reached = -np.sort(-padded, axis=0)[many - 1, np.arange(size.shape[1])]
        shared = np.fmax(reached - _ORDINARY, 0) * seen.now.any(axis=0)
        return cls(size, shared, np.where(seen.now, size - _EXCUSE * shared, np.nan))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The readings of consecutive hours, as one."""
        fields = zip(*((part.size, part.shared, part.own) for part in parts), strict=True)
        return cls(*(np.concatenate(field, axis=-1) for field in fields))
