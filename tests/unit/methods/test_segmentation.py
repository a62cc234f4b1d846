from itertools import pairwise

import numpy as np
import pytest

from herdpulse.methods.segmentation import Method, segment
from tests.support.paper_series import regimes

NAN = np.nan
every_method = pytest.mark.parametrize("method", Method)


def starts(segments):
    return [each.start for each in segments]


def zigzag(noise=0.3):
    line = np.interp(np.arange(180), [0, 60, 120, 180], [-10, 10, -10, 10])
    return line + np.random.default_rng(0).normal(0, noise, 180)


@every_method
def test_segments_tile_any_series_and_each_holds_a_value(method):
    random = np.random.default_rng(1)
    for length in [*range(1, 16), 40, 90]:
        for series in (random.normal(size=length).cumsum(), random.integers(3, size=length) * 1.0):
            series[1:][random.random(length - 1) < 0.3] = NAN
            series[:] = np.roll(series, 2)
            found = segment(series, method)
            assert [0, *(each.end for each in found)] == [*starts(found), length]
            for each in found:
                assert each.known == np.isfinite(series[each.start : each.end]).sum() > 0
                assert each.mean == pytest.approx(np.nanmean(series[each.start : each.end]))
                assert np.isfinite([each.first, each.last, each.slope]).all()


@every_method
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-200, 0), (1e200, 0), (1, 1e12)])
def test_the_defaults_find_the_turns_whatever_the_unit_and_offset(method, scale, offset):
    found = segment(zigzag() * scale + offset, method)
    assert starts(found) == pytest.approx([0, 60, 120], abs=3)
    assert [each.turn for each in found] == [None, "peak", "trough"]
    assert [each.slope / scale for each in found] == pytest.approx([1 / 3, -1 / 3, 1 / 3], rel=0.05)


@every_method
def test_a_series_without_noise_is_cut_at_its_corners(method):
    assert starts(segment(zigzag(noise=0), method)) == pytest.approx([0, 60, 120], abs=1)


@every_method
def test_a_gap_is_no_break_and_does_not_read_as_zero(method):
    series = zigzag() + 100
    series[[0, 7, 8, 100, 179]] = series[20:35] = NAN
    assert starts(segment(series, method)) == pytest.approx([0, 60, 120], abs=3)


@every_method
def test_noise_and_a_constant_are_one_segment(method):
    random = np.random.default_rng(2)
    assert len(segment(random.normal(size=400), method)) == 1
    assert len(segment(random.poisson(3, 400), method)) == 1
    (constant,) = segment(np.full(50, 0.1), method)
    assert (constant.shape, constant.first, constant.slope, constant.sd) == ("flat", 0.1, 0, 0)


@pytest.mark.parametrize("method", sorted(set(Method) - {Method.EXTREMA}))
def test_lines_with_changing_variance_are_told_apart(method):
    series, cuts = regimes(seed=3)
    found = np.array(starts(segment(series, method)))
    assert len(found) == pytest.approx(10, abs=1)
    assert sum(np.abs(found - cut).min() <= 5 for cut, _ in pairwise(cuts)) >= 8


@pytest.mark.parametrize(
    ("series", "method", "settings", "cause"),
    [
        ([], "hough", {}, "no number"),
        ([NAN, NAN], "extrema", {}, "no number"),
        ([[1, 2], [3, 4]], "top-down", {}, "one dimension"),
        ([1, np.inf], "heteroskedastic", {}, "infinite"),
        ([1, 2], "best", {}, "method must be one of extrema"),
        ([1, 2], "hough", {"window": 5}, "hough takes no window"),
        ([1, 2], "hough", {"tolerance": NAN}, "tolerance must be a positive"),
        ([1, 2], "extrema", {"degree": 3}, "degree"),
        ([1, 2], "extrema", {"window": 2}, "window"),
        ([1, 2], "heteroskedastic", {"shortest": 2}, "shortest"),
        ([1, 2], "bottom-up", {"tolerance": 1, "count": 2}, "not both"),
        ([1, 0], "bottom-up", {"criterion": "logarithmic"}, "positive series"),
    ],
)
def test_what_cannot_be_used_is_named(series, method, settings, cause):
    with pytest.raises(ValueError, match=cause):
        segment(series, method, **settings)
