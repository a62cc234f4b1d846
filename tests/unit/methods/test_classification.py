from collections import Counter
from itertools import groupby

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from herdpulse.methods.classification import (
    BossSettings,
    LabelStrategy,
    boss_distances,
    dtw_distances,
    fuzzy_boss,
    fuzzy_dtw,
    fuzzy_knn,
    label_entropy,
    noisy_labels,
    tune_boss,
)

CLASSIFIERS = (fuzzy_knn, fuzzy_dtw, fuzzy_boss)


def waves(seed, count=16):
    """Slow and fast waves in turn, at any phase, and their classes."""
    random, labels = np.random.default_rng(seed), np.arange(count) % 2
    angle = np.arange(40) * np.where(labels, 0.9, 0.3)[:, None] + random.uniform(0, 7, (count, 1))
    return np.sin(angle) + random.normal(0, 0.1, angle.shape), labels


def test_memberships_are_weighted_by_the_inverse_square_of_the_distance():
    examples, memberships = [[2], [9], [-1]], [[0.2, 0.8], [0, 1], [1, 0]]
    found = fuzzy_knn([0], examples, memberships, k=2)
    assert_array_equal(found.neighbours, [[2, 0]])
    assert_allclose(found.distances, [[1, 2]])
    assert_allclose(found.memberships, [[(1 + 0.2 / 4) / 1.25, 0.8 / 4 / 1.25]])
    softer = fuzzy_knn([0], examples, memberships, k=2, m=3)
    assert_allclose(softer.memberships, [[(1 + 0.2 / 2) / 1.5, 0.8 / 2 / 1.5]])


def test_identical_examples_share_all_the_weight():
    found = fuzzy_knn([5], [[5], [6], [5]], np.eye(3))
    assert_allclose(found.memberships, [[0.5, 0, 0.5]])


def test_hard_votes_confident_drops_the_unsure_and_fuzzy_weighs():
    examples, memberships = [[1], [2], [3], [4]], [[0.45, 0.55], [0.45, 0.55], [1, 0], [1, 0]]
    hard, confident, fuzzy = (
        fuzzy_knn([0], examples, memberships, k=3, strategy=each) for each in LabelStrategy
    )
    assert_allclose(hard.memberships, [[1 / 3, 2 / 3]])
    assert_array_equal(confident.neighbours, [[2, 3]])
    assert_allclose(fuzzy.memberships[0, 0], (0.45 + 0.45 / 4 + 1 / 9) / (1 + 1 / 4 + 1 / 9))
    assert [hard.labels[0], confident.labels[0]] == [1, 0]


def test_the_nearest_neighbour_settles_a_tied_vote():
    assert fuzzy_knn([[0], [3]], [[2], [1]], np.eye(2), strategy="hard").labels.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("length", "max_shift"), [(9, None), (6, None), (9, 0), (9, 2), (1, 10**30)]
)
def test_dtw_is_the_cheapest_warping_path(length, max_shift):
    def cheapest(a, b):
        cost = np.full((len(a) + 1, len(b) + 1), np.inf)
        cost[0, 0] = 0
        for i, j in np.ndindex(len(a), len(b)):
            if max_shift is None or abs(i - j) <= max_shift:
                before = min(cost[i, j], cost[i + 1, j], cost[i, j + 1])
                cost[i + 1, j + 1] = (a[i] - b[j]) ** 2 + before
        return np.sqrt(cost[-1, -1])

    random = np.random.default_rng(0)
    series, examples = random.normal(size=(length, 3)).T, random.normal(size=(4, 9))
    expected = [[cheapest(a, b) for b in examples] for a in series]
    assert_allclose(dtw_distances(series, examples, max_shift=max_shift), expected)


def test_boss_compares_the_counts_of_the_words_that_the_series_has():
    def coefficients(row):
        windows = [row[start : start + 8] for start in range(len(row) - 7)]
        return [np.fft.rfft(window / window.std())[1:3].view(float) for window in windows]

    def bag(row):
        words = [tuple(each > medians) for each in coefficients(row)]
        return Counter(word for word, _ in groupby(words))

    series, examples = waves(0, 3)[0], waves(1, 4)[0]
    medians = np.median([coefficients(row) for row in examples], axis=(0, 1))
    expected = [
        [sum((count - b[word]) ** 2 for word, count in a.items()) for b in map(bag, examples)]
        for a in map(bag, series)
    ]
    settings = BossSettings(window=8, word_length=4, alphabet=2, keep_mean=False)
    assert_array_equal(boss_distances(series, examples, settings), expected)


@pytest.mark.parametrize("classify", [fuzzy_dtw, fuzzy_boss])
def test_shapes_are_told_apart_untuned_whatever_their_phase(classify):
    (examples, known), (series, labels) = waves(0), waves(1)
    assert_array_equal(classify(series, examples, np.eye(2)[known]).labels, labels)


@pytest.mark.parametrize("classify", CLASSIFIERS)
def test_short_constant_series_are_told_apart_by_their_level(classify):
    found = classify([0.7] * 3, [[0.1] * 3, [0.7] * 3], np.eye(2))
    assert_allclose(found.memberships, [[0, 1]])


def test_a_gap_is_bridged_and_the_callers_array_is_left_alone():
    series = np.array([np.nan, 1, np.nan, 3])
    assert fuzzy_knn(series, [[1, 1, 2, 3]], [[1]]).distances[0, 0] == 0
    assert np.isnan(series).sum() == 2


def test_noise_has_the_mean_and_variance_asked_for_and_doubt_foretells_errors():
    labels = np.arange(30_000) % 3
    memberships = noisy_labels(labels, classes=3, mean=0.3, rng=0)
    doubt = memberships.min(axis=1) / memberships.max(axis=1)
    wrong = memberships.argmax(axis=1) != labels
    assert_allclose(memberships.sum(axis=1), 1)
    assert_allclose([doubt.mean(), doubt.var(), wrong.mean()], [0.3, 0.04, 0.3], rtol=0.03)
    assert wrong[doubt > 0.5].mean() > 0.5 > 0.1 > wrong[doubt < 0.1].mean()
    assert_array_equal(memberships, noisy_labels(labels, classes=3, mean=0.3, rng=0))
    assert_array_equal(noisy_labels([1, 0], classes=2, mean=0), [[0, 1], [1, 0]])


def test_entropy_runs_from_certain_to_uniform():
    assert_allclose(label_entropy([[1, 0, 0, 0], [0.5, 0.5, 0, 0], [0.25] * 4]), [0, 0.5, 1])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fuzzy_knn([], [[1]], [[1]]), "series must be"),
        (lambda: fuzzy_dtw([1], [[np.nan]], [[1]]), "row 0 of examples has no values"),
        (lambda: fuzzy_knn([1e200], [[1]], [[1]]), "rescale"),
        (lambda: fuzzy_knn([1, 2], [[1]], [[1]]), "unequal lengths"),
        (lambda: fuzzy_knn([1], [[1], [2]], [0, 1]), "for class numbers"),
        (lambda: fuzzy_knn([1], [[1], [2]], [[1]]), "memberships has 1"),
        (lambda: fuzzy_knn([1], [[1]], [[np.nan]]), "between 0 and 1"),
        (lambda: fuzzy_knn([1], [[1]], [[0]]), "at least one class"),
        (lambda: fuzzy_knn([1], [[1]], [[1]], k=0), "k must"),
        (lambda: fuzzy_knn([1], [[1]], [[1]], m=1), "m must"),
        (lambda: fuzzy_knn([1], [[1]], [[1]], strategy="soft"), "hard, confident, fuzzy"),
        (lambda: fuzzy_knn([1], [[1]], [[0.5, 0.5]], strategy="confident"), "no example"),
        (lambda: fuzzy_boss([1, 2], [[1, 2]], [[1]]), "window of 3 samples"),
        (lambda: tune_boss([[1, 2, 3]], [0, 1]), "one label for each"),
        (lambda: BossSettings(window=8, alphabet=1), "alphabet"),
        (lambda: noisy_labels([0, 2], classes=2, mean=0.3), "from 0 to 1"),
        (lambda: noisy_labels([0, 1], classes=2, mean=0.01), "no beta distribution"),
    ],
)
def test_an_unusable_argument_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
