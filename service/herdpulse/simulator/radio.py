"""What the positioning system makes of the truth: jitter, and seconds lost in bursts."""

import numpy as np

from herdpulse.arrays import Bools, Floats
from herdpulse.simulator.chance import Chance, Topic

_JITTER_M = 0.16
_MEAN_BURST_S = 18.8  # One burst a minute, cut off at a minute: 30% of all seconds.


def reception(start_s: int, end_s: int, cows: int, chance: Chance) -> tuple[Bools, Floats, Floats]:
    """Whether a tag is heard, and its error in x and y, as cows × seconds (at least one)."""
    minutes = range(start_s // 60, (end_s - 1) // 60 + 1)
    wanted = slice(start_s % 60, start_s % 60 + end_s - start_s)
    drawn = (_minute(chance.about(Topic.RADIO, minute), cows) for minute in minutes)
    heard, error_x, error_y = (np.hstack(part)[:, wanted] for part in zip(*drawn, strict=True))
    return heard, error_x, error_y


def _minute(rng: np.random.Generator, cows: int) -> tuple[Bools, Floats, Floats]:
    since_burst_s = (np.arange(60) - rng.integers(60, size=(cows, 1))) % 60
    heard = since_burst_s + 0.5 > rng.exponential(_MEAN_BURST_S, (cows, 1))
    error_x, error_y = rng.normal(0, _JITTER_M, (2, cows, 60))
    return heard, error_x, error_y
