"""The whole program on real cows' data."""

import csv
import gzip
import random

import pytest

from tests.support.program import eventually

BUDGET = ("cow", "hour", "rest_s", "alley_s", "eat_s")


def read_csv(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def exported_hours(herdpulse):
    rows = herdpulse.rows("export", "hours", "--farm", "pen")
    return [{name: row[name] for name in BUDGET} for row in rows]


@pytest.fixture
def mmcows(real_data, herdpulse):
    folder = real_data / "mmcows"
    barn = folder / "barn.geojson"
    herdpulse.run("farm", "add", "pen", "--timezone", "America/Chicago", "--barn", barn)
    return folder


def test_positions_through_kafka_give_the_expected_hours_scores_and_alerts(
    mmcows, herdpulse, kafka
):
    expected = read_csv(mmcows / "hours-expected.csv")
    herdpulse.use_kafka(kafka)
    herdpulse.run("farm", "set", "pen", "--policy", "fbat")
    key = herdpulse.run("key", "create", "--farm", "pen", "--scope", "read").strip()
    server = herdpulse.start("serve").ready()

    herdpulse.run("produce", mmcows / "positions.csv.gz", "--farm", "pen")

    with server.client(key) as client:

        def items(path):
            answer = client.get(f"/v1/farms/pen/{path}", params={"limit": 1000})
            return answer.json().get("items", [])

        last = expected[-1]
        hours_of_last = f"cows/{last['cow']}/hours"
        eventually(lambda: last["hour"] in [item["hour"] for item in items(hours_of_last)])
        assert len(expected) == 3303
        assert exported_hours(herdpulse) == expected
        assert all(score["fbat"] > 0 for score in items("cows/T01/scores"))
        assert len(items("cows/T01/scores")) > 250
        assert {alert["kind"] for alert in items("alerts")} == {"rhythm"}
    assert server.stop() == 0


@pytest.mark.parametrize("how", ["twice", "shuffled", "in overlapping halves"])
def test_imported_positions_give_the_expected_hours(mmcows, herdpulse, tmp_path, how):
    header, *lines = gzip.decompress((mmcows / "positions.csv.gz").read_bytes()).splitlines(True)
    if how == "shuffled":
        random.Random(0).shuffle(lines)
    parts = {
        "twice": [lines, lines],
        "shuffled": [lines],
        "in overlapping halves": [lines[380_000:], lines[:410_000]],
    }[how]
    for part in parts:
        file = tmp_path / "positions.csv"
        file.write_bytes(b"".join([header, *part]))
        herdpulse.run("import", "positions", file, "--farm", "pen")
    assert exported_hours(herdpulse) == read_csv(mmcows / "hours-expected.csv")


def test_imported_hours_give_the_published_distances_as_analyse_does(real_data, herdpulse):
    file = real_data / "inrae" / "set3-hours.csv"
    herdpulse.run("farm", "add", "set3")
    herdpulse.run("import", "hours", file, "--farm", "set3")
    scores = herdpulse.rows("export", "scores", "--farm", "set3")

    complete = {(row["cow"], row["hour"]): row for row in scores if row["filled_hours"] == "0"}
    assert len(complete) == 24_322
    assert sum(float(row["fbat"]) > 2000 for row in complete.values()) == 5688
    for row in read_csv(real_data / "inrae" / "set3-fbat-expected.csv"):
        for name in ("fbat", "fbat_aligned"):
            found = complete[row["cow"], row["hour"]][name]
            assert float(found) == pytest.approx(float(row[name]), abs=0.001)

    assert herdpulse.rows("analyse", file) == scores
    stored = herdpulse.rows("export", "alerts", "--farm", "set3")
    assert herdpulse.rows("analyse", file, "--alerts") == stored
