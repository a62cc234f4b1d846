"""Uncertain labels: making them, and ways to use them (Wagner 2020, chapter 4, section 3)."""

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from herdpulse.arrays import Floats
from herdpulse.errors import InputError
from herdpulse.methods._arguments import as_numbers, require_whole
from herdpulse.methods.classification._tables import as_memberships

MAX_ENTROPY = 0.95
"""The thesis's θ: a label of higher entropy is too uncertain for the strategy `confident`."""


class LabelStrategy(StrEnum):
    """The thesis's strategies 1, 2 and 3."""

    HARD = "hard"
    """Each neighbour has one vote, for its likeliest class."""

    CONFIDENT = "confident"
    """The same, without the examples whose label is too uncertain."""

    FUZZY = "fuzzy"
    """The neighbours' memberships, weighted by nearness (equation 2.17)."""


def label_entropy(memberships: ArrayLike) -> Floats:
    """How uncertain each row is, from 0 for one class to 1 for all alike (equation 4.14)."""
    shares = as_memberships(memberships)
    entropy: Floats = entr(shares).sum(axis=1) / np.log(max(shares.shape[1], 2))
    return entropy


def noisy_labels(
    labels: ArrayLike,
    *,
    classes: int,
    mean: float,
    variance: float = 0.04,
    rng: np.random.Generator | int | None = None,
) -> Floats:
    """The memberships that a labeller gives who errs, and knows how unsure each label is.

    Each example draws a doubt from a beta distribution, and with that probability its label moves
    to another class. The label's class then has possibility 1 and every other has the doubt
    (equation 4.11), scaled to sum to 1 (equation 4.13).

    Args:
        labels: The true classes, numbered from 0.
        classes: How many classes there are.
        mean: The mean doubt, μ, and so the share of wrong labels. 0 leaves them as they are.
        variance: The variance of the doubt, below `mean · (1 − mean)`.
        rng: A generator, or a seed.
    """
    require_whole("classes", classes, least=2)
    given = as_numbers("labels", labels)
    if given.ndim != 1 or not np.isin(given, np.arange(classes)).all():
        raise InputError(f"labels must be a sequence of whole numbers from 0 to {classes - 1}")
    random, count = np.random.default_rng(rng), len(given)
    doubt = random.beta(*_beta_shape(mean, variance), count) if mean else np.zeros(count)
    moved_by = (doubt > random.random(count)) * random.integers(1, classes, count)
    label = (given + moved_by) % classes
    possibility = np.where(label[:, None] == np.arange(classes), 1, doubt[:, None])
    memberships: Floats = possibility / possibility.sum(axis=1, keepdims=True)
    return memberships


def _beta_shape(mean: float, variance: float) -> tuple[float, float]:
    if not 0 < variance < mean * (1 - mean):
        raise InputError(
            f"no beta distribution has mean {mean} and variance {variance}: "
            "the variance must lie between 0 and mean · (1 − mean)"
        )
    concentration = mean * (1 - mean) / variance - 1
    return mean * concentration, (1 - mean) * concentration
