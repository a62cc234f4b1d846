import math

import numpy as np
import pytest

from herdpulse.methods import hough_trends

WALK = np.random.default_rng(1).normal(size=120).cumsum()


def papers_forecast(window, tolerance, alpha):
    """The paper's steps 1 to 4, one point at a time, with its misprints mended."""
    x = (window - window.mean()) / window.std()
    (u2, v2), (u1, v1), *older = [(x[n + 1] - x[n], x[n]) for n in range(len(x) - 2, -1, -1)]
    phi = math.atan((u2 - u1) / (v1 - v2))
    rho = u1 * math.cos(phi) + v1 * math.sin(phi)
    if rho < 0:
        phi, rho = phi + math.pi, -rho
    for n, (u, v) in enumerate(older, start=2):
        a = u * math.cos(phi) + v * math.sin(phi) - rho
        b = v * math.cos(phi) - u * math.sin(phi)
        phi_change, rho_change = -b * a / (b**2 + 1), a / (b**2 + 1)
        if math.hypot(phi_change, rho_change) > tolerance:
            break
        phi, rho = phi + phi_change / (n + 1), rho + rho_change / (n + 1)
    step = (rho - x[-1] * math.sin(phi)) * math.cos(phi) / (math.cos(phi) ** 2 + alpha)
    return window[-1] + step * window.std()


def test_the_forecast_is_the_papers():
    expected = [papers_forecast(WALK[max(end - 24, 0) : end], 0.5, 0.1) for end in range(3, 121)]
    np.testing.assert_allclose(hough_trends(WALK, tolerance=0.5, alpha=0.1).forecast[2:], expected)


def test_a_first_order_recurrence_is_forecast_exactly_and_its_trend_never_breaks():
    x = [0.0]
    for _ in range(60):
        x.append(0.9 * x[-1] + 1)
    trends = hough_trends(x, alpha=0, tolerance=1e-6, lookback=100)
    np.testing.assert_allclose(trends.forecast[2:-1], x[3:], rtol=1e-10)
    assert trends.length.tolist() == [0, 0, *range(3, 62)]


def test_a_trend_ends_where_the_series_turns():
    trends = hough_trends([*range(20), *range(18, 8, -1)], alpha=0, tolerance=0.05)
    assert trends.length[[19, -1]].tolist() == [20, 11]
    assert trends.step[[19, -1]] == pytest.approx([1, -1])


def test_the_unit_and_the_origin_do_not_matter():
    scaled = hough_trends(1000 * WALK - 300).forecast
    np.testing.assert_allclose(scaled, 1000 * hough_trends(WALK).forecast - 300)


def test_a_result_depends_on_its_own_look_back_alone():
    many = hough_trends(np.tile(WALK, (2, 30, 1))).forecast
    assert (many[..., 70] == hough_trends(WALK[47:71]).forecast[-1]).all()


def test_a_trend_does_not_reach_across_a_gap():
    trends = hough_trends([1, 2, 3, 4, np.nan, 6, 7, 8])
    assert trends.length.tolist() == [0, 0, 3, 4, 0, 0, 0, 3]
    assert (np.isnan(trends.forecast) == (trends.length == 0)).all()


@pytest.mark.parametrize("series", [[5, 5, 5, 5], [5, 5, 9]])
def test_a_flat_stretch_forecasts_no_change(series):
    assert hough_trends(series, alpha=0).forecast[-1] == series[-1]


@pytest.mark.parametrize("series", [[], [1], [np.nan] * 5])
def test_too_little_data_gives_no_trend(series):
    assert hough_trends(series).length.tolist() == [0] * len(series)


@pytest.mark.parametrize(("name", "value"), [("lookback", 2), ("alpha", -1), ("tolerance", 0)])
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        hough_trends(WALK, **{name: value})
