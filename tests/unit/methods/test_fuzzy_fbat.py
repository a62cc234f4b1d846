from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from herdpulse.methods import FuzzyFbat

MODEL = FuzzyFbat(abnormal_prior=0.1, abnormal_mean=12, abnormal_sd=4, normal_mean=10, normal_sd=2)


def test_a_window_counts_for_each_class_by_its_membership():
    model = FuzzyFbat.fit([0, 3, 6, np.nan], [0, 0.5, 1, 1])
    assert astuple(model) == pytest.approx((0.5, 5, 2**0.5, 1, 2**0.5))


def test_the_probabilities_are_bayes_rule_with_the_trained_and_with_equal_priors():
    distance = np.arange(25)
    abnormal, normal = norm.pdf(distance, 12, 4), norm.pdf(distance, 10, 2)
    balanced = MODEL.balanced(distance, monotone=False)
    posterior = MODEL.posterior(distance, monotone=False)
    np.testing.assert_allclose(balanced, abnormal / (abnormal + normal))
    np.testing.assert_allclose(posterior, abnormal / (abnormal + 9 * normal))


def test_a_tiny_distance_is_abnormal_only_by_the_raw_formula():
    assert MODEL.balanced(0) < 0.5 < MODEL.balanced(0, monotone=False)
    assert MODEL.balanced(15) == MODEL.balanced(15, monotone=False)


@given(mean=st.integers(0, 20), sd=st.integers(1, 4))
def test_the_probability_never_falls_as_the_distance_grows(mean, sd):
    model = replace(MODEL, abnormal_mean=mean, abnormal_sd=sd)
    distance = np.append(np.linspace(0, 60, 200), 1e9)
    assert (np.diff([model.balanced(distance), model.posterior(distance)]) >= -1e-12).all()


def test_a_scaled_model_rates_scaled_distances_alike():
    assert MODEL.scaled(3).posterior(45) == pytest.approx(MODEL.posterior(15))


def test_a_missing_distance_has_no_probability():
    assert np.isnan(MODEL.balanced(np.nan))


@pytest.mark.parametrize(
    ("name", "value"), [("abnormal_prior", 1), ("normal_sd", 0), ("abnormal_mean", np.nan)]
)
def test_an_impossible_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        replace(MODEL, **{name: value})
