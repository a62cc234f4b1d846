import json

import numpy as np
import pytest
from typer.testing import CliRunner

from herdpulse.cli.weights import app
from herdpulse.errors import InputError
from herdpulse.feeds.exports import write_hours
from herdpulse.pipeline.hours import Hours, Weights
from tests.support.herds import MARCH_15


def fit(*arguments):
    result = CliRunner().invoke(app, ["fit", *map(str, arguments)], catch_exceptions=False)
    return json.loads(result.stdout)


def hours_file(folder, alley_s, eat_s):
    count = len(eat_s)
    alley_s, eat_s = np.full(count, float(alley_s)), np.array(eat_s, float)
    cow, hour, usable = np.zeros(count, int), MARCH_15 + np.arange(count), np.ones(count, bool)
    hours = Hours(["a"], cow, hour, 3600 - alley_s - eat_s, alley_s, eat_s, usable)
    with (folder / "hours.csv").open("wb") as out:
        write_hours(out, [hours], Weights())
    return folder / "hours.csv"


def test_a_zone_that_follows_no_rhythm_weighs_nothing(tmp_path):
    weights = fit(hours_file(tmp_path, 600, [0] * 12 + [3000] * 12))
    assert weights == pytest.approx({"rest": -1, "alley": 0, "eat": 1})


@pytest.mark.parametrize(
    ("alley_s", "eat_s", "words"),
    [
        (600, [0, 900] * 5, "covers 10 of"),
        (0, [0, 900] * 12, "ever in the alleys"),
        (600, [900] * 24, "every hour of the day alike"),
    ],
)
def test_hours_that_allow_no_weights_are_told_why(tmp_path, alley_s, eat_s, words):
    with pytest.raises(InputError, match=words):
        fit(hours_file(tmp_path, alley_s, eat_s))


def test_fit_needs_a_file_or_a_farm():
    with pytest.raises(InputError, match="either"):
        fit()


def test_set_3_gives_its_known_weights(real_data):
    expected = {"rest": -0.139, "alley": 0.063, "eat": 0.335}
    assert fit(real_data / "inrae/set3-hours.csv") == pytest.approx(expected, abs=0.0005)
