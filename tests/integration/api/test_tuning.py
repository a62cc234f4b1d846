"""Sensitivity, mutes, weights and models: each applies from now on, and a replay respects that."""

import csv
import io
import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from herdpulse.cli.main import app
from herdpulse.clock import utc_now
from herdpulse.pipeline.rules import Policy
from herdpulse.pipeline.times import hour_of
from herdpulse.settings import Settings
from herdpulse.store import farms, hours, progress, rulebook
from herdpulse.workers.analyser import Analyser
from herdpulse.workers.settle import settle
from tests.support.api import NORTH, every_item, problem_of
from tests.support.herds import MARCH_15, daily_wave, hours_of
from tests.support.store import add_farm, ingest

SPELL = np.append(daily_wave(84), np.full(12, 800))
"""Four days whose last twelve hours take FBAT's distance over 2,000, but not over 8,000."""


@pytest.fixture
def farm(database):
    return add_farm(database, "north", policy=Policy.FBAT)


@pytest.fixture
def command(database_url, farm):
    def run(line):
        env = {"HERDPULSE_DATABASE_URL": database_url}
        result = CliRunner().invoke(app, line.split(), env=env)
        return str(result.exception) if result.exit_code else result.stdout

    return run


def report(database, farm, first=MARCH_15, **activity):
    with database.begin() as transaction:
        hours.put_reported(transaction, farm, hours_of(first, **activity))
    settle(database, farm, 0)


def spell(database, farm, number):
    report(database, farm, MARCH_15 + 96 * number, a=SPELL)


def replayed(client, database, farm):
    """The alerts, which a replay of the whole history must leave exactly as they are."""
    before = every_item(client, f"{NORTH}/alerts")
    with database.begin() as transaction:
        progress.revise(transaction, farm.id, progress.THE_BEGINNING)
    settle(database, farm, 0)
    assert every_item(client, f"{NORTH}/alerts") == before
    return before


def spells_alerted(alerts):
    return sorted(
        {
            (hour_of(datetime.fromisoformat(alert["raised_at"])) - 1 - MARCH_15) // 96
            for alert in alerts
        }
    )


@pytest.mark.parametrize("aside", ["muted", "gone"])
def test_a_cow_set_aside_is_cleared_and_raises_nothing_then_or_in_a_replay(
    client, database, farm, aside
):
    spell(database, farm, 0)
    cow = client.patch(f"{NORTH}/cows/a", json={aside: True}).json()
    assert (cow["status"], cow["alerts_to_check"]) == (aside, 0)
    assert [alert["state"] for alert in replayed(client, database, farm)] == ["resolved"]

    report(database, farm, MARCH_15 + 96, a=np.full(96, 800))
    assert client.patch(f"{NORTH}/cows/a", json={aside: False}).json()["status"] == "ok"
    spell(database, farm, 2)
    assert spells_alerted(replayed(client, database, farm)) == [0, 2]


@pytest.mark.parametrize("path", ["", "/cows/a"])
def test_a_sensitivity_judges_only_the_hours_that_come_under_it(client, database, farm, path):
    spell(database, farm, 0)
    for number, sensitivity in [(1, 0.25), (2, "normal")]:
        client.patch(NORTH + path, json={"sensitivity": 4})
        client.patch(NORTH + path, json={"sensitivity": sensitivity}).raise_for_status()
        spell(database, farm, number)
    assert spells_alerted(replayed(client, database, farm)) == [0, 2]


def test_commands_tune_a_farm_and_a_cow_and_can_backdate(command, client, database, farm):
    spell(database, farm, 0)
    command("farm set north --sensitivity 0.25 --insemination 10-18")
    assert client.get(NORTH).json()["insemination_h"] == {"from_h": 10, "until_h": 18}
    assert every_item(client, f"{NORTH}/alerts")
    command("farm set north --backdate")
    assert not every_item(client, f"{NORTH}/alerts")

    command("cow set a --farm north --name Bella --sensitivity high --mute-until 2999-01-01")
    (row,) = csv.DictReader(io.StringIO(command("cow list --farm north")))
    assert (row["name"], row["status"], row["sensitivity"]) == ("Bella", "muted", "1.25")
    assert client.get(f"{NORTH}/cows/a").json()["muted_until"] == "2999-01-01T00:00:00Z"

    assert "in the past" in command("cow set a --farm north --mute-until 2001-01-01")
    assert "write a date" in command("cow set a --farm north --mute-until soon")
    assert "positive number" in command("cow set a --farm north --threshold nan")
    assert "must end after" in command("farm set north --insemination 20-8")
    for path, body in [
        *((path, {"sensitivity": bad}) for path in ("", "/cows/a") for bad in (0, True, "2", [])),
        ("", {"insemination_h": {"from_h": 9, "until_h": 9}}),
        ("/cows/a", {"muted": False, "muted_until": "2999-01-01"}),
        ("/cows/a", {"gone": None}),
    ]:
        problem_of(client.patch(NORTH + path, json=body), 422)


def test_a_heat_recorded_late_bears_only_on_the_hours_after_it_was_entered(client, database, farm):
    report(database, farm, a=daily_wave(20 * 24))
    client.post(f"{NORTH}/events", json={"cow": "a", "date": "2024-03-15", "kind": "heat"})
    with database.begin() as transaction:
        assert len(farms.rules(transaction, farm).cows["a"].heat_days) == 1
        assert not rulebook.rules_at(transaction, farm.id, MARCH_15 + 19 * 24).cows
        assert rulebook.turns(transaction, farm.id, MARCH_15).hours == [MARCH_15 + 20 * 24]


def test_an_alert_says_where_she_is_only_if_her_position_is_fresh(client, database, farm):
    now = utc_now()
    ingest(database, farm, [("a", now.timestamp(), "rest"), ("b", now.timestamp() - 3600, "eat")])
    report(database, farm, hour_of(now) - 96, a=SPELL, b=SPELL)
    summaries = {alert["cow"]: alert["summary"] for alert in every_item(client, f"{NORTH}/alerts")}
    assert f"Last seen in cubicles at {now:%H:%M}" in summaries["a"]
    assert "Last seen" not in summaries["b"]
    assert client.get(f"{NORTH}/cows/b").json()["position"]["place"] == "at feed table"


class TestTeaching:
    """Ten cows, each with one recorded heat that shows plainly."""

    @pytest.fixture(autouse=True)
    def _records(self, client, database, farm):
        activity = daily_wave(240) + np.random.default_rng(0).normal(0, 50, (10, 240))
        activity[:, 120:144] += 800
        rows = hours_of(**dict(zip("abcdefghij", activity, strict=True)))
        rows.alley_s[:], rows.rest_s[:] = 100, rows.rest_s - 100
        with database.begin() as transaction:
            hours.put_reported(transaction, farm, rows)
        settle(database, farm, 0)
        assert "there are 0" in problem_of(client.post(f"{NORTH}/models"), 409)
        for cow in "abcde":
            client.post(f"{NORTH}/events", json={"cow": cow, "date": "2024-03-20", "kind": "heat"})
        for alert in every_item(client, f"{NORTH}/alerts"):
            client.patch(f"{NORTH}/alerts/{alert['id']}", json={"state": "confirmed"})

    def test_training_waits_for_evidence_spares_the_past_and_respects_a_rollback(
        self, command, client, database, farm
    ):
        def version_after(**later):
            Analyser(database, Settings(), lambda: utc_now() + timedelta(**later)).turn()
            return client.get(NORTH).json()["model_version"]

        assert version_after(minutes=1) == 0
        assert version_after(hours=2) == 1
        replayed(client, database, farm)
        current = client.get(f"{NORTH}/models/current").json()
        assert current["training"]["events"] == 10
        with database.begin() as transaction:
            rules = farms.rules(transaction, farm)
        assert rules.threshold == current["threshold"] != 2000
        assert rules.model.normal_mean == current["f_fbat"]["normal_mean"]

        assert client.post(f"{NORTH}/models/rollback").json()["version"] == 0
        assert version_after(days=30) == 0
        assert "nothing to roll back" in command("model rollback --farm north")
        command("model train --farm north")
        listed = csv.DictReader(io.StringIO(command("model list --farm north")))
        assert [row["version"] + row["in_force"] for row in listed] == ["2yes", "1no", "0no"]
        assert client.put(f"{NORTH}/models/current", json={"version": 1}).json()["in_force"]
        problem_of(client.put(f"{NORTH}/models/current", json={"version": 3}), 404)
        assert len(every_item(client, f"{NORTH}/models", limit=1)) == 3

    def test_thresholds_models_and_scores_follow_the_weights(self, command, client, database, farm):
        def figures():
            settle(database, farm, 0)
            model = client.get(f"{NORTH}/models/current").json()
            return [
                client.get(NORTH).json()["threshold"],
                client.get(f"{NORTH}/cows/a").json()["threshold"],
                model["threshold"],
                model["f_fbat"]["abnormal_sd"],
                every_item(client, f"{NORTH}/cows/a/scores")[0]["fbat"],
            ]

        def raised():
            return [(a["id"], a["raised_at"]) for a in every_item(client, f"{NORTH}/alerts")]

        client.patch(NORTH, json={"threshold": 2200})
        client.patch(f"{NORTH}/cows/a", json={"threshold": 2500})
        client.post(f"{NORTH}/models").raise_for_status()
        before, alerts = figures(), raised()
        client.patch(NORTH, json={"weights": {"rest": -0.46, "alley": 0.32, "eat": 0.84}})
        assert figures() == pytest.approx(2 * np.array(before))
        assert raised() == alerts

        preview = client.get(f"{NORTH}/weights/fit").json()
        applied = client.post(f"{NORTH}/weights/fit").json()
        assert (preview["in_force"], applied["in_force"]) == (False, True)
        assert applied["threshold"] == pytest.approx(preview["threshold"])
        shown = json.loads(command("weights show --farm north"))
        assert shown == pytest.approx(preview["weights"], abs=1e-6)
        command("weights reset --farm north")
        assert figures() == pytest.approx(before)
