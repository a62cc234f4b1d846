import numpy as np
import pytest

from herdpulse.methods.segmentation import algebraic_trend, extrema_segments
from tests.support.paper_series import BREAKS_S, piecewise_polynomial, sinusoid

PAPER_B = {"window": 200, "degree": 2, "threshold": 0.2 / 100}


@pytest.mark.parametrize("degree", [1, 2])
def test_a_polynomial_of_the_filters_degree_comes_out_exact_and_without_delay(degree):
    curve, rows = np.polynomial.Polynomial([4, -2, 0.05][: degree + 1]), np.arange(60)
    series = np.where(np.isin(rows, [20, 21, 40]), np.nan, curve(rows))
    found, known = algebraic_trend(series, window=12, degree=degree), ~np.isnan(series)
    np.testing.assert_allclose(found.trend, series, atol=1e-9)
    np.testing.assert_allclose(found.derivative[known], curve.deriv()(rows[known]), atol=1e-9)


def test_degree_one_is_the_papers_integral():
    t = np.linspace(0, 2, 2001)
    series = np.exp(t)
    integral = 6 / 2**3 * np.trapezoid((2 * t - 2) * series, t)
    per_row = algebraic_trend(series, window=2001).derivative[1000]
    assert per_row * 1000 == pytest.approx(integral, rel=1e-3)


@pytest.mark.parametrize("settings", [{}, {"window": 40, "degree": 2}])
@pytest.mark.parametrize("seed", range(3))
def test_example_a_has_its_four_breaks_and_both_plateaus(seed, settings):
    found = extrema_segments(piecewise_polynomial(seed), **settings)
    assert [each.shape for each in found] == ["falling", "rising", "flat", "rising", "flat"]
    assert [each.start / 10 for each in found[1:]] == pytest.approx(BREAKS_S, abs=2)
    assert [found[2].first, found[4].last] == pytest.approx([-49.5, 50.5], abs=1.5)


@pytest.mark.parametrize("settings", [{}, PAPER_B])
def test_example_b_has_extrema_on_the_fast_sinusoid_and_plateaus_on_the_slow(settings):
    _, *fast = extrema_segments(sinusoid(0, period_s=5), **settings)
    assert [each.turn for each in fast] == ["peak", "trough"] * 12
    assert [each.start / 100 for each in fast] == pytest.approx(np.arange(1.25, 60, 2.5), abs=0.15)

    slow = extrema_segments(sinusoid(0, period_s=30), **settings)
    for row in range(750, 6000, 1500):
        assert [each.shape for each in slow if each.start <= row < each.end] == ["flat"]


def test_a_slope_too_gentle_for_one_window_is_no_plateau():
    series = np.arange(500) / 100 + np.random.default_rng(0).normal(size=500)
    assert [each.shape for each in extrema_segments(series)] == ["rising"]


def test_a_plateau_between_a_rise_and_a_fall_is_the_peak():
    found = extrema_segments(np.interp(np.arange(90), [0, 30, 60, 90], [0, 9, 9, 0]))
    assert [(each.shape, each.turn) for each in found] == [
        ("rising", None),
        ("flat", "peak"),
        ("falling", None),
    ]
