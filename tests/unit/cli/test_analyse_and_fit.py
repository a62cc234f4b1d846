import csv
import io
import json
from dataclasses import asdict

import numpy as np
import pytest
from typer.testing import CliRunner

from herdpulse.cli.main import app
from herdpulse.errors import InputError
from herdpulse.feeds.exports import write_hours
from herdpulse.methods import FuzzyFbat
from herdpulse.pipeline.defaults import SET_3_MODEL
from herdpulse.pipeline.hours import Weights
from tests.support.herds import daily_wave, hours_of


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def table(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def hours_file(folder, **activity):
    path = folder / "hours.csv"
    with path.open("wb") as out:
        write_hours(out, [hours_of(**activity)], Weights())
    return path


def test_analyse_prints_a_score_for_each_window(tmp_path):
    (row,) = table(run("analyse", hours_file(tmp_path, a=daily_wave(36, mean=-300))))
    assert (row["cow"], row["hour"], row["filled_hours"]) == ("a", "2024-03-16T11:00:00Z", "0")
    assert float(row["fbat"]) == pytest.approx(2939.39, abs=0.005)


def test_analyse_prints_the_chosen_policys_alerts_on_the_farms_clock(tmp_path):
    file = hours_file(tmp_path, a=daily_wave(40, mean=-195))
    assert table(run("analyse", file, "--alerts", "--policy", "fbat")) == []
    result = run("analyse", file, "--alerts", "--policy", "f-fbat", "--timezone", "Europe/Paris")
    (row,) = table(result)
    assert (row["id"], row["raised_at"], row["resolved_at"]) == ("1", "2024-03-16T12:00:00Z", "")
    assert "01:00 on Sat 16 Mar" in row["summary"]


def test_analyse_says_why_a_short_file_has_no_scores(tmp_path):
    result = run("analyse", hours_file(tmp_path, a=daily_wave(20)))
    assert result.stdout.startswith("cow,hour,fbat,")
    assert "a cow needs 36 hours" in result.stderr


def test_fit_learns_that_distances_are_larger_around_an_event(tmp_path):
    activity = daily_wave(300) + np.where(np.arange(300) // 24 == 6, 600, 0)
    events = tmp_path / "events.csv"
    events.write_text("cow,date,kind\na,2024-03-21,heat\n")
    result = run("fit", hours_file(tmp_path, a=activity), "--events", events)
    model = FuzzyFbat(**json.loads(result.stdout))
    assert model.abnormal_mean > 3 * model.normal_mean


def test_fit_asks_for_events_when_the_file_has_none(tmp_path):
    with pytest.raises(InputError, match="--events"):
        run("fit", hours_file(tmp_path, a=daily_wave(40)))


def test_fit_prints_the_default_model_for_set_3(real_data):
    assert json.loads(run("fit", real_data / "inrae/set3-hours.csv").stdout) == asdict(SET_3_MODEL)
