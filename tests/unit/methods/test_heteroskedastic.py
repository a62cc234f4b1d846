import numpy as np
import pytest
from scipy import stats

from herdpulse.methods.segmentation import heteroskedastic_candidates, heteroskedastic_segments
from tests.support.paper_series import regimes

NOISE = np.random.default_rng(4).normal(size=300)


def test_a_change_of_variance_alone_is_a_break():
    best = heteroskedastic_candidates(NOISE * np.repeat([1, 5, 1], 100))[0]
    assert [each.start for each in best.segments] == pytest.approx([0, 100, 200], abs=4)
    assert [each.sd for each in best.segments] == pytest.approx([1, 5, 1], rel=0.2)
    assert not best.homoskedastic


def test_a_slope_that_fails_its_test_is_zero_and_equal_variances_are_recognised():
    best = heteroskedastic_candidates(NOISE + np.r_[np.zeros(150), 8 + np.arange(150) / 10])[0]
    flat, rising = best.segments
    assert (flat.slope, flat.end, best.homoskedastic) == (0, 150, True)
    assert rising.slope == pytest.approx(0.1, rel=0.05)


def test_a_small_step_is_two_levels_and_not_one_slope():
    found = heteroskedastic_segments(NOISE[:40] + np.repeat([0, 2.5], 20))
    assert [each.shape for each in found] == ["flat", "flat"]
    assert found[1].start == pytest.approx(20, abs=2)


def test_reml_and_mape_are_those_of_the_fitted_line():
    rows = np.arange(50)
    series = 100 + rows + NOISE[:50]
    best = heteroskedastic_candidates(series)[0]
    line = stats.linregress(rows, series)
    residual = series - line.intercept - line.slope * rows
    variance, design = residual @ residual / 48, np.vander(rows, 2)
    reml = 48 * (np.log(2 * np.pi * variance) + 1) + np.log(np.linalg.det(design.T @ design))
    assert (best.reml, best.mape) == pytest.approx((reml, np.mean(np.abs(residual) / series)))
    assert best.segments[0].sd == pytest.approx(np.sqrt(variance))


def test_candidates_are_distinct_and_ranked_and_refining_betters_the_best():
    series, _ = regimes(seed=0, lengths=(20, 40))
    found = heteroskedastic_candidates(series, most=5)
    assert len({tuple(part.start for part in each.segments) for each in found}) == 5
    assert [each.score for each in found] == sorted(each.score for each in found)
    assert found[0].score < heteroskedastic_candidates(series, refine=False)[0].score


def test_no_segment_is_shorter_than_asked():
    series, _ = regimes(seed=0, lengths=(5, 30))
    assert min(each.known for each in heteroskedastic_segments(series, shortest=20)) >= 20
