"""The series on which the segmentation papers try their methods."""

import numpy as np

BREAKS_S = (10, 20, 25, 35)


def piecewise_polynomial(seed):
    """Fliess and Join's example III-A, ten samples a second. Time restarts in each piece."""
    t = np.arange(451) / 10
    pieces = [-10 * t + 0.5, 5 * (t - 10) - 99.5, -49.5, (t - 25) ** 2 - 49.5]
    curve = np.select([t < end for end in BREAKS_S], pieces, 50.5)
    return curve + np.random.default_rng(seed).uniform(-5, 5, len(t))


def sinusoid(seed, period_s, seconds=60):
    """Their example III-B, a hundred samples a second. They give no amplitude: it is 1 here."""
    t = np.arange(seconds * 100) / 100
    return np.sin(2 * np.pi * t / period_s) + np.random.default_rng(seed).uniform(
        -0.25, 0.25, len(t)
    )


def regimes(seed, lengths=(50, 150), joined=False):
    """Ten segments of Derquenne's equation 1, and their cuts. He gives no ranges: these are ours.

    Each has a deviation of 0.5 to 3. A third are flat, and the others climb or fall by up to 20.
    Unless they are `joined`, each begins up to 10 away from where the last one ended.
    """
    random = np.random.default_rng(seed)
    sizes = random.integers(*lengths, size=10, endpoint=True)
    parts, level = [], 0.0
    for size in sizes:
        start = level + random.uniform(-10, 10) * (not joined)
        level = start + random.uniform(-20, 20) * (random.random() > 1 / 3)
        parts.append(
            np.linspace(start, level, size) + random.normal(0, random.uniform(0.5, 3), size)
        )
    return np.concatenate(parts), np.cumsum([0, *sizes])
