"""The figures in docs/methods.md and docs/accuracy.md, on the data of Lardy et al. 2022."""

from dataclasses import astuple

import numpy as np
import polars as pl
import pytest

from herdpulse.evaluation.judging import Tally
from herdpulse.evaluation.records import HeatDating, Records
from herdpulse.evaluation.report import evaluate
from herdpulse.feeds.events_file import read_events
from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.options import ReadOptions
from herdpulse.pipeline.defaults import SET_3_MODEL, distance_scale
from herdpulse.pipeline.engine import analyse
from herdpulse.pipeline.hours import Weights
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


@pytest.fixture(scope="module")
def report(set_3):
    return evaluate(set_3.hours, set_3.events, RULES.timezone, HeatDating.PROGESTERONE)


def test_distances_match_the_thesis_authors(real_data, scores):
    expected = pl.read_csv(real_data / "inrae/set3-fbat-expected.csv", try_parse_dates=True)
    keys = zip(scores.cow, scores.hour, strict=True)
    row_of = {(scores.cows[cow], hour): row for row, (cow, hour) in enumerate(keys)}
    wanted = expected.select(pl.col("cow").cast(str), pl.col("hour").dt.epoch("s") // 3600)
    rows = [row_of[key] for key in wanted.rows()]
    np.testing.assert_allclose(scores.fbat[rows], expected["fbat"], atol=0.001)
    np.testing.assert_allclose(scores.fbat_aligned[rows], expected["fbat_aligned"], atol=0.001)


def test_the_threshold_flags_the_known_number_of_windows(report):
    flagged = [report.thesis.detectors[name].flagged for name in ("fbat", "fbat_aligned")]
    assert (report.thesis.windows, *flagged) == (24_322, 5_688, 819)


def test_recalls_and_heats_found_are_near_the_thesis(report):
    fbat = report.thesis.detectors["fbat"]
    assert (report.thesis.normal_windows, report.thesis.abnormal_windows) == (21_334, 1_556)
    assert (fbat.abnormal_recall, fbat.normal_recall) == pytest.approx((0.316, 0.784), abs=0.0005)
    assert (fbat.events_found.count, fbat.events_found.of) == (18, 26)
    assert fbat.chance == pytest.approx(0.68, abs=0.01)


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


def test_the_forecast_errs_at_least_12_percent_less_than_the_same_hour_yesterday(report):
    errors = report.forecast
    assert errors.last_value == pytest.approx(658, rel=0.01)
    assert errors.same_hour_yesterday == pytest.approx(613, rel=0.01)
    assert errors.gain >= 0.12
    assert errors.served < errors.ten_day_mean
    assert 0.77 < errors.coverage < 0.87


def test_the_fitted_weights_are_near_the_thesis(report):
    assert astuple(report.fitted_weights) == pytest.approx((-0.139, 0.063, 0.335), abs=0.0005)


def test_calibrated_alerts_meet_their_targets_on_set_3(report):
    result = report.policies["calibrated"].default
    assert result.heat_alert_hits.count >= 19
    assert result.false_per_100.rate <= 2.5


def test_calibrated_alerts_meet_their_target_on_set_2(real_data):
    hours = read_hours(real_data / "inrae/set2-hours.csv", ReadOptions(), Rejects()).hours
    events = read_events(real_data / "inrae/set2-events.csv", ReadOptions(), Rejects())
    records = Records(hours, events, RULES.timezone, HeatDating.OBSERVED)
    assert Tally(records, analyse(hours, RULES).episodes).judgement().false_per_100.rate <= 3.5
