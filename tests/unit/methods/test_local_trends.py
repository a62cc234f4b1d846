import numpy as np
import pytest

from herdpulse.methods.segmentation import (
    Criterion,
    bottom_up_segments,
    hough_lines,
    hough_segments,
    logarithmic_forecast,
    sliding_window_segments,
    top_down_segments,
)

WALK = 100 + np.random.default_rng(0).normal(size=200).cumsum()
GROWTH = np.r_[1.05 ** np.arange(30), 1.05**30 * 0.9 ** np.arange(31)]
"""Up 5% a row until row 30, then down 10% a row."""

every_search = pytest.mark.parametrize(
    "cut", [sliding_window_segments, top_down_segments, bottom_up_segments]
)


def linear_error(start, end):
    rows, values = np.arange(start, end), WALK[start:end]
    return np.std(values - np.polyval(np.polyfit(rows, values, 1), rows))


def logarithmic_error(start, end):
    values = WALK[start : end + 1]
    return np.std(np.diff(values) / values[:-1])


def principal_error(start, end):
    values = WALK[start : end + 1]
    eigenvalues = np.linalg.eigvalsh(np.cov(np.diff(values), values[:-1]))
    return eigenvalues[0] / eigenvalues.sum()


@every_search
@pytest.mark.parametrize(
    ("criterion", "error", "tolerance"),
    [
        ("linear", linear_error, 1),
        ("logarithmic", logarithmic_error, 0.007),
        ("principal-components", principal_error, 0.02),
    ],
)
def test_no_segments_error_is_above_the_tolerance(cut, criterion, error, tolerance):
    found = cut(WALK, criterion=criterion, tolerance=tolerance)
    errors = [error(each.start, each.end) for each in found if each.known > 2]
    assert tolerance / 2 < max(errors) <= tolerance


def test_a_sliding_window_ends_just_before_the_value_that_would_break_it():
    for each in sliding_window_segments(WALK, tolerance=1)[:-1]:
        assert linear_error(each.start, each.end + 1) > 1


@pytest.mark.parametrize("cut", [top_down_segments, bottom_up_segments])
@pytest.mark.parametrize("criterion", Criterion)
def test_a_count_gives_so_many_segments_or_as_many_as_fit(cut, criterion):
    assert len(cut(WALK, criterion=criterion, count=25)) == 25
    assert 1 < len(cut(WALK[:6], criterion=criterion, count=25)) <= 6
    assert len(cut(WALK[:1], criterion=criterion, count=25)) == 1


@every_search
@pytest.mark.parametrize("criterion", ["logarithmic", "principal-components"])
def test_steady_growth_is_one_trend_to_the_criteria_that_look_at_steps(cut, criterion):
    assert [each.start for each in cut(GROWTH, criterion=criterion)] == [0, 30]


def test_the_logarithmic_forecast_is_exact_within_a_trend_and_sees_no_future():
    found = logarithmic_forecast(GROWTH, tolerance=0.001)
    np.testing.assert_allclose(found.growth, [np.nan] + [0.05] * 30 + [-0.1] * 30)
    np.testing.assert_allclose(found.forecast[31:-1], GROWTH[32:])
    whole, part = (logarithmic_forecast(each, tolerance=0.01) for each in (WALK, WALK[:90]))
    np.testing.assert_allclose(part.forecast, whole.forecast[:90])


def test_the_logarithmic_forecast_bridges_a_gap_at_a_steady_rate():
    forecast = logarithmic_forecast([1, 2, np.nan, 8]).forecast
    np.testing.assert_allclose(forecast, [np.nan, 4, np.nan, 16])


@pytest.mark.parametrize("tolerance", [None, 1e-6])
def test_the_dynamic_transform_breaks_only_where_the_rule_of_the_steps_changes(tolerance):
    assert len(hough_segments(10 - 10 * 0.9 ** np.arange(80), tolerance=tolerance)) == 1
    found = hough_segments(GROWTH, tolerance=tolerance)
    assert [each.start for each in found] == pytest.approx([0, 30], abs=3)


def test_the_classical_transform_gives_a_rule_one_line_however_often_it_returns():
    found = hough_lines(np.r_[GROWTH[:40], GROWTH[39] * 1.05 ** np.arange(1, 11)], most=2)
    assert found.line.tolist() == [0] * 30 + [1] * 9 + [0] * 10 + [-1]
    assert -np.tan(found.phi) == pytest.approx([0.05, -0.1], abs=0.02)
    assert hough_lines([1, 2]).line.tolist() == [-1, -1]
