import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from herdpulse.methods import fbat_curves, fbat_distances, train_threshold
from tests.support.herds import daily_wave


def thesis_curve(stretch, z, turn):
    """Equations 3.2 and 3.3, term by term."""
    p = len(stretch)
    harmonics, t = np.fft.fft(stretch) / p, np.arange(p)
    return sum(
        (1 if 2 * k % p == 0 else 2)
        * abs(harmonics[k])
        * np.cos(2 * np.pi * k * t / p + np.angle(harmonics[k]) - turn(k))
        for k in range(z + 1)
    )


@given(p=st.integers(2, 30), q=st.integers(1, 40), data=st.data())
def test_distances_and_curves_follow_the_thesis_for_any_p_q_and_z(p, q, data):
    z = data.draw(st.integers(0, p // 2))
    series = np.random.default_rng(p * q).normal(3, 10, p + q + 2)
    window, shift = series[1:-1], 2 * np.pi * q / p
    distances = fbat_distances(series, p=p, q=q, z=z)
    for aligned, turn in ((False, lambda _: shift), (True, lambda k: k * shift)):
        earlier = thesis_curve(window[:p], z, lambda _: 0)
        later = thesis_curve(window[q:], z, turn)
        curves = fbat_curves(window, p=p, q=q, z=z, aligned=aligned)
        np.testing.assert_allclose(curves, [earlier, later], atol=1e-9)
        assert distances[aligned][1] == pytest.approx(np.linalg.norm(later - earlier), abs=1e-9)


def test_a_perfectly_regular_cow_passes_the_threshold_as_published_but_scores_0_aligned():
    published, aligned = fbat_distances(daily_wave(48, mean=-300))
    np.testing.assert_allclose(published, np.full(13, 2939.39), atol=0.005)
    np.testing.assert_allclose(aligned, 0, atol=1e-9)


@pytest.mark.parametrize("missing", [np.nan, np.ma.masked])
def test_a_missing_value_spoils_only_the_windows_that_hold_it(missing):
    herd = np.ma.ones((2, 80))
    herd[1, 40] = missing
    published = fbat_distances(herd).published
    assert np.argwhere(np.isnan(published)).tolist() == [[1, start] for start in range(5, 41)]


@pytest.mark.parametrize("length", [0, 5, 30, 35])
def test_a_series_shorter_than_a_window_has_no_distances(length):
    assert fbat_distances(np.ones((3, length))).published.shape == (3, 0)


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        ([1] * 40, {"p": 1}, "p must be a whole number at least 2"),
        ([1] * 40, {"q": 1.5}, "q must be a whole number"),
        ([1] * 40, {"z": 13}, "z must be a whole number from 0 to 12"),
        (["cow"], {}, "series must be an array of real numbers"),
        ([1j], {}, "series must be an array of real numbers"),
        ([np.inf], {}, "infinite"),
        (3, {}, "single number"),
    ],
)
def test_a_bad_argument_is_named(series, options, message):
    with pytest.raises(ValueError, match=message):
        fbat_distances(series, **options)


def test_curves_need_exactly_one_window():
    with pytest.raises(ValueError, match="36 samples, not 37"):
        fbat_curves(np.ones(37))


@given(st.lists(st.tuples(st.integers(0, 9), st.booleans()), max_size=30))
def test_no_threshold_has_a_better_mean_recall_than_the_trained_one(windows):
    distance, abnormal = map(np.array, zip(*windows, (4, True), (5, False), strict=True))

    def recalls(threshold):
        return (distance[abnormal] > threshold).mean(), (distance[~abnormal] <= threshold).mean()

    threshold, *trained = train_threshold(distance, abnormal)
    assert trained == pytest.approx(recalls(threshold))
    assert sum(trained) == pytest.approx(max(sum(recalls(cut)) for cut in range(-1, 10)))


def test_the_trained_threshold_lies_midway_between_the_classes_and_ignores_unknown_windows():
    assert train_threshold([1, 2, 6, 3, np.nan], [0, 0, 1, np.nan, 1]) == (4, 1, 1)


@pytest.mark.parametrize(
    ("labels", "message"),
    [([0, 0], "both"), ([0, 0.5], "true or false"), ([0, 2], "between"), ([0], "shape")],
)
def test_training_refuses_labels_it_cannot_use(labels, message):
    with pytest.raises(ValueError, match=message):
        train_threshold([1, 2], labels)
