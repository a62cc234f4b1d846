"""Fuzzy k-NN (Wagner 2020, equation 2.17), and F-DTW and F-BOSS, which change its distance."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from herdpulse.arrays import Floats, Ints
from herdpulse.errors import InputError
from herdpulse.methods._arguments import require_whole
from herdpulse.methods.classification._tables import as_memberships, as_rows
from herdpulse.methods.classification.boss import BossSettings, boss_distances, tune_boss
from herdpulse.methods.classification.dtw import dtw_distances
from herdpulse.methods.classification.labels import MAX_ENTROPY, LabelStrategy, label_entropy


class Classification(NamedTuple):
    """A row for each series that was classified.

    Attributes:
        labels: The class of highest membership. The nearest neighbour settles a tied vote.
        memberships: Its share in each class; they sum to 1.
        neighbours: The rows of its nearest examples, nearest first, and earlier first among equals.
        distances: How far each of those is.
    """

    labels: Ints
    memberships: Floats
    neighbours: Ints
    distances: Floats


def fuzzy_knn(
    series: ArrayLike,
    examples: ArrayLike,
    memberships: ArrayLike,
    *,
    k: int = 5,
    m: float = 2.0,
    strategy: LabelStrategy | str = LabelStrategy.FUZZY,
) -> Classification:
    """Classify each series by the examples nearest in Euclidean distance.

    Args:
        series: What to classify.
        examples: Labelled series of the same length.
        memberships: Examples × classes, from 0 to 1. Each row is scaled to sum to 1.
        k: How many neighbours count. With fewer examples, all do.
        m: Above 1. The larger it is, the less a neighbour's nearness matters.
        strategy: What to make of uncertain labels.
    """
    rows = as_rows("series", series)

    def measure(known: Floats, _labels: Ints) -> Floats:
        if rows.shape[1] != known.shape[1]:
            raise InputError(
                f"series has {rows.shape[1]} samples, but examples has {known.shape[1]}; "
                "fuzzy_dtw takes unequal lengths"
            )
        return np.array([np.linalg.norm(known - row, axis=1) for row in rows])

    return _classify(measure, examples, memberships, k, m, strategy)


def fuzzy_dtw(
    series: ArrayLike,
    examples: ArrayLike,
    memberships: ArrayLike,
    *,
    k: int = 5,
    m: float = 2.0,
    strategy: LabelStrategy | str = LabelStrategy.FUZZY,
    max_shift: int | None = None,
) -> Classification:
    """F-DTW: `fuzzy_knn` over `dtw_distances`, to which `max_shift` is passed."""

    def measure(known: Floats, _labels: Ints) -> Floats:
        return dtw_distances(series, known, max_shift=max_shift)

    return _classify(measure, examples, memberships, k, m, strategy)


def fuzzy_boss(
    series: ArrayLike,
    examples: ArrayLike,
    memberships: ArrayLike,
    *,
    k: int = 5,
    m: float = 2.0,
    strategy: LabelStrategy | str = LabelStrategy.FUZZY,
    settings: BossSettings | None = None,
) -> Classification:
    """F-BOSS: `fuzzy_knn` over `boss_distances`. Without `settings`, `tune_boss` chooses them."""

    def measure(known: Floats, labels: Ints) -> Floats:
        return boss_distances(series, known, settings or tune_boss(known, labels))

    return _classify(measure, examples, memberships, k, m, strategy)


def _classify(
    measure: Callable[[Floats, Ints], Floats],
    examples: ArrayLike,
    memberships: ArrayLike,
    k: int,
    m: float,
    strategy: str,
) -> Classification:
    """`measure` is given the examples in use and their likeliest classes."""
    require_whole("k", k, least=1)
    if not 1 < m < math.inf:
        raise InputError(f"m must be a number above 1, not {m!r}")
    known, shares = as_rows("examples", examples), as_memberships(memberships)
    if len(known) != len(shares):
        raise InputError(f"examples has {len(known)} rows, but memberships has {len(shares)}")

    used, likeliest = _in_use(shares, strategy), shares.argmax(axis=1)
    every_distance = measure(known[used], likeliest[used])
    order = np.argsort(every_distance, axis=1, kind="stable")[:, :k]
    neighbours, distances = used[order], np.take_along_axis(every_distance, order, axis=1)

    if strategy == LabelStrategy.FUZZY:
        found = np.einsum("sn,snc->sc", _weights(distances, m), shares[neighbours])
        return Classification(found.argmax(axis=1), found, neighbours, distances)
    votes = likeliest[neighbours]
    found = (votes[..., None] == np.arange(shares.shape[1])).mean(axis=1)
    first_winner = np.take_along_axis(found, votes, axis=1).argmax(axis=1)
    return Classification(votes[np.arange(len(votes)), first_winner], found, neighbours, distances)


def _in_use(shares: Floats, strategy: str) -> Ints:
    if strategy not in list(LabelStrategy):
        raise InputError(f"strategy must be one of {', '.join(LabelStrategy)}, not {strategy!r}")
    if strategy != LabelStrategy.CONFIDENT:
        return np.arange(len(shares))
    confident = np.flatnonzero(label_entropy(shares) <= MAX_ENTROPY)
    if not len(confident):
        raise InputError(f"no example is confident: every label's entropy is above {MAX_ENTROPY}")
    return confident


def _weights(distances: Floats, m: float) -> Floats:
    """Equation 2.17's weights. As in its limit, neighbours at distance 0 share all the weight."""
    nearness = np.divide(
        distances[:, :1], distances, out=np.ones_like(distances), where=distances > 0
    )
    weights: Floats = nearness ** (2 / (m - 1))
    weights /= weights.sum(axis=1, keepdims=True)
    return weights
