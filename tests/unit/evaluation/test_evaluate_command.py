import json

import pytest
from typer.testing import CliRunner

from herdpulse.cli.main import app
from herdpulse.errors import InputError
from herdpulse.feeds.exports import write_hours
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.rules import Policy
from tests.support.barn_life import BarnLife, at

LIFE = BarnLife(cows=4, days=12).heat(0, at(8, 2)).illness(1, at(9))


def evaluate(folder, *arguments, life=LIFE, events="0,2024-03-23,heat\n1,2024-03-25,lameness"):
    with (folder / "hours.csv").open("wb") as file:
        write_hours(file, [life.hours()], Weights())
    if events:
        (folder / "events.csv").write_text(f"cow,date,kind\n{events}\n")
        arguments = ("--events", folder / "events.csv", *arguments)
    command = ["evaluate", *map(str, (folder / "hours.csv", *arguments))]
    return CliRunner().invoke(app, command, catch_exceptions=False).stdout


def test_the_json_judges_every_policy_on_the_alerts_that_the_engine_raises(tmp_path):
    report = json.loads(evaluate(tmp_path, "--json"))
    result = report["policies"]["calibrated"]["default"]
    assert {kind: hits["count"] for kind, hits in result["hits_by_kind"].items()} == {
        "heat": 1,
        "lameness": 1,
    }
    for name, policy in report["policies"].items():
        assert sum(policy["default"]["alerts"].values()) == len(LIFE.alerts(policy=Policy(name)))
    assert report["fitted_weights"]["eat"] > 0 > report["fitted_weights"]["rest"]


def test_the_tables_come_with_a_plot(tmp_path):
    lines = [line.split() for line in evaluate(tmp_path, "--plot", tmp_path / "a.svg").splitlines()]
    assert ["calibrated", "fbat", "f-fbat"] in lines
    assert ["Events", "hit", "2", "of", "2"] in [line[:5] for line in lines]
    assert "False alerts per 100 cow-days" in (tmp_path / "a.svg").read_text()


def test_with_no_events_it_says_so_and_still_counts_alerts(tmp_path):
    output = evaluate(tmp_path, events=None)
    assert "No heat, calving or illness is recorded" in output
    assert "4.17" in output  # Two alerts in 48 cow-days.


def test_a_file_too_short_to_score_is_refused(tmp_path):
    with pytest.raises(InputError, match="36 hours in a row"):
        evaluate(tmp_path, life=BarnLife(days=1))


def test_a_plot_of_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match="end the name with"):
        evaluate(tmp_path, "--plot", "a.doc")
