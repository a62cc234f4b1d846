"""A made-up herd whose time budgets a test can change, for testing the `calibrated` policy."""

import numpy as np

from herdpulse.pipeline.engine import analyse
from herdpulse.pipeline.hours import MIN_OBSERVED_S, Hours
from herdpulse.pipeline.rules import Rules
from tests.support.herds import MARCH_15

REST, ALLEY, EAT = range(3)


def at(day, hour=0):
    """The hour of that day, counted from Friday 15 March 2024, in UTC."""
    return MARCH_15 + 24 * day + hour


class BarnLife:
    """Healthy cows `0`, `1`, ..., fed at 07:00 and 17:00. `seconds` is zones × cows × hours."""

    def __init__(self, cows=10, days=16, seed=0):
        clock = np.arange(24 * days) % 24
        eat = np.where(np.isin(clock, (7, 8, 17, 18)), 0.6, 0.12)
        usual = np.array([0.8 - eat, np.full(len(eat), 0.2), eat])[:, None]
        drawn = np.random.default_rng(seed).gamma(60 * usual, size=(3, cows, len(clock)))
        self.seconds = 3600 * drawn / drawn.sum(axis=0)

    def during(self, cows, first, length):
        """A view of these cows' seconds in `length` hours from `first`."""
        return self.seconds[:, cows, first - MARCH_15 : first - MARCH_15 + length]

    def move(self, cows, first, length, source, target, share):
        seconds = self.during(cows, first, length)
        seconds[target] += share * seconds[source]
        seconds[source] *= 1 - share
        return self

    def heat(self, cow, first, share=0.8):
        return self.move(cow, first, 14, REST, ALLEY, share)

    def illness(self, cow, first, days=3):
        return self.move(cow, first, 24 * days, EAT, REST, 0.6)

    def hours(self):
        """An hour with no seconds has no row."""
        total = self.seconds.sum(axis=0)
        cow, column = np.nonzero(total)
        names = tuple(map(str, range(len(total))))
        usable = total[cow, column] >= MIN_OBSERVED_S
        return Hours(names, cow, MARCH_15 + column, *self.seconds[:, cow, column], usable)

    def episodes(self, **rules):
        return analyse(self.hours(), Rules(**rules)).episodes

    def alerts(self, **rules):
        """Who is alerted, and with what kind."""
        return [(episode.cow, episode.kind) for episode in self.episodes(**rules)]


def eventful_herd(seed):
    """Two heats a cycle apart, an illness, a late feeding, gaps, an arrival and a departure."""
    life = BarnLife(cows=6, days=26, seed=seed).heat(0, at(4, 3)).heat(0, at(24, 20), share=0.5)
    life.illness(1, at(9), days=6).move(slice(None), at(16, 5), 14, EAT, ALLEY, 1)
    life.during(2, at(0), 24 * 11)[:] = life.during(3, at(7), 24 * 19)[:] = 0
    random = np.random.default_rng(seed)
    for length in (2, 30):
        life.during(slice(None), at(random.integers(17, 22)), length)[:] = 0
    life.seconds *= random.choice([0, 0.2, 0.7, 1], life.seconds.shape[1:], p=[0.005] * 3 + [0.985])
    return life.hours()
