"""Random numbers that depend on what they are for and when, never on what was drawn before."""

from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np


class Topic(IntEnum):
    """What a draw decides. Add new topics last: renumbering changes every seeded herd."""

    NAMES = auto()
    CHARACTER = auto()
    DRIFT = auto()
    FERTILITY = auto()
    HEATS = auto()
    ILLNESSES = auto()
    MILKING = auto()
    STAYS = auto()
    PLACES = auto()
    RADIO = auto()


@dataclass(frozen=True, slots=True)
class Chance:
    """The one source of randomness of a herd."""

    seed: int

    def about(self, topic: Topic, period: int = 0) -> np.random.Generator:
        """A fresh generator, the same for the same topic and period. Any integer is a period."""
        return np.random.default_rng([topic, period % 2**32, self.seed % 2**64])
