"""The figures in docs/methods.md, on data set 3 of Lardy et al. 2022. `-s` prints the errors."""

from dataclasses import astuple

import numpy as np
import polars as pl
import pytest

from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.options import ReadOptions
from herdpulse.methods import hough_trends
from herdpulse.pipeline.defaults import SET_3_MODEL, distance_scale
from herdpulse.pipeline.engine import analyse
from herdpulse.pipeline.forecast import forecast
from herdpulse.pipeline.herd import Herd
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.labels import crisp_labels
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.training import fit_model

RULES = Rules()


@pytest.fixture(scope="module")
def set_3(real_data):
    return read_hours(real_data / "inrae/set3-hours.csv", ReadOptions(), Rejects())


@pytest.fixture(scope="module")
def scores(set_3):
    return analyse(set_3.hours, RULES).scores


def laid_out(hours):
    """The herd, with a day of empty columns after its last hour, and its first column's hour."""
    herd = Herd.of(hours, RULES, hours.hour.min(), hours.hour.max() + 25)
    return herd, herd.end - herd.activity.shape[1]


def test_distances_match_the_thesis_authors(real_data, scores):
    expected = pl.read_csv(real_data / "inrae/set3-fbat-expected.csv", try_parse_dates=True)
    keys = zip(scores.cow, scores.hour, strict=True)
    row_of = {(scores.cows[cow], hour): row for row, (cow, hour) in enumerate(keys)}
    wanted = expected.select(pl.col("cow").cast(str), pl.col("hour").dt.epoch("s") // 3600)
    rows = [row_of[key] for key in wanted.rows()]
    np.testing.assert_allclose(scores.fbat[rows], expected["fbat"], atol=0.001)
    np.testing.assert_allclose(scores.fbat_aligned[rows], expected["fbat_aligned"], atol=0.001)


def test_the_threshold_flags_the_known_number_of_windows(scores):
    complete = scores.filled_hours == 0
    assert complete.sum() == 24_322
    assert (scores.fbat[complete] > 2000).sum() == 5_688
    assert (scores.fbat_aligned[complete] > 2000).sum() == 819


def test_recalls_and_heats_found_are_near_the_thesis(set_3, scores):
    def labels(events):
        crisp = crisp_labels(scores, events, RULES.timezone)
        return np.where(scores.filled_hours == 0, crisp, np.nan)

    flagged, label = scores.fbat > 2000, labels(set_3.events)
    assert ((label == 0).sum(), (label == 1).sum()) == (21_334, 1_556)
    assert flagged[label == 1].mean() == pytest.approx(0.316, abs=0.0005)
    assert 1 - flagged[label == 0].mean() == pytest.approx(0.784, abs=0.0005)
    found = [flagged[labels([heat]) == 1].any() for heat in set_3.events]
    assert (sum(found), len(found)) == (18, 26)


def test_the_default_model_is_the_fitted_one(set_3, scores):
    prior, *spreads = fitted = astuple(fit_model(scores, set_3.events, RULES.timezone))
    assert round(prior, 4) == 0.0385
    assert [round(value, 1) for value in spreads] == [1586.6, 833.3, 1440.1, 783.3]
    assert astuple(SET_3_MODEL) == pytest.approx(fitted, rel=1e-5)


@pytest.mark.parametrize("weights", [Weights(-0.139, 0.063, 0.335), Weights(-1, 0, 0)])
def test_defaults_scale_as_the_distances_do_under_other_weights(set_3, scores, weights):
    complete = scores.filled_hours == 0
    other = analyse(set_3.hours, Rules(weights=weights)).scores
    ratio = np.linalg.norm(other.fbat[complete]) / np.linalg.norm(scores.fbat[complete])
    assert distance_scale(weights) == pytest.approx(ratio, rel=0.005)


def test_the_forecast_errs_at_least_12_percent_less_than_the_same_hour_yesterday(set_3, scores):
    herd, first = laid_out(set_3.hours)
    row, column = np.searchsorted(herd.cow, scores.cow), scores.hour - first
    earlier_days = [herd.activity[row, column + 1 - 24 * day] for day in range(1, 11)]
    guesses = {
        "served": scores.forecast,
        "last value": herd.activity[row, column],
        "raw Hough": hough_trends(herd.activity).forecast[row, column],
        "yesterday": earlier_days[0],
        "ten-day mean": np.ma.masked_invalid(earlier_days).mean(axis=0).filled(np.nan),
    }
    errors = np.abs(np.array(list(guesses.values())) - herd.activity[row, column + 1])
    errors = errors[:, ~np.isnan(errors).any(axis=0)]
    error = dict(zip(guesses, errors.mean(axis=1).tolist(), strict=True))
    print(f"mean absolute error over {errors.shape[1]} hours: {error}")  # noqa: T201
    assert error["last value"] == pytest.approx(658, rel=0.01)
    assert error["raw Hough"] == pytest.approx(error["last value"], rel=0.05)
    assert error["yesterday"] == pytest.approx(613, rel=0.01)
    assert error["served"] <= 0.88 * error["yesterday"]
    assert error["served"] < error["ten-day mean"]


def test_the_interval_holds_about_four_hours_in_five(set_3, scores):
    herd, first = laid_out(set_3.hours)
    held = []
    for cow, after in zip(scores.cow[::101], scores.hour[::101].tolist(), strict=True):
        name, hers = scores.cows[cow], set_3.hours.take(set_3.hours.cow == cow)
        ahead = forecast(hers, RULES, name, after=after)
        actual = herd.activity[herd.cows.index(name), ahead.hour - first]
        held.extend(((ahead.low <= actual) & (actual <= ahead.high))[~np.isnan(actual)])
    print(f"coverage over {len(held)} hours: {np.mean(held):.1%}")  # noqa: T201
    assert 0.77 < np.mean(held) < 0.87
