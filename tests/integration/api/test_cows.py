from urllib.parse import quote

from herdpulse.clock import utc_now
from herdpulse.pipeline.times import HOUR_S
from herdpulse.workers.settle import settle
from tests.support.api import NORTH, every_item, problem_of
from tests.support.herds import MARCH_15


def send(client, tags, t):
    frame = {"tag": tags, "t": t, "x": [5] * len(tags), "y": [5] * len(tags)}
    assert client.post(f"{NORTH}/positions", json=frame).json()["accepted"] == len(tags)


def statuses(client):
    return {cow["id"]: cow["status"] for cow in every_item(client, f"{NORTH}/cows", limit=3)}


def test_an_imported_herd_is_judged_at_its_last_hour_and_a_live_one_now(client, herd):
    assert statuses(client) == {
        "gone": "silent",
        "new": "learning",
        "restless": "alert",
        "steady": "ok",
    }
    send(client, ["gone"], utc_now().timestamp())
    assert (statuses(client)["gone"], statuses(client)["steady"]) == ("ok", "silent")


def test_any_name_travels_percent_encoded(client):
    names = ["7", "7/hours", "FR 12/7", "/", "50%", "%2F", "a?b#c+d", "Blümchen 🐄", ".."]
    send(client, names, MARCH_15 * HOUR_S)

    assert [cow["id"] for cow in every_item(client, f"{NORTH}/cows", limit=1)] == sorted(names)
    assert [tag["id"] for tag in every_item(client, f"{NORTH}/tags", limit=2)] == sorted(names)
    for name in names:
        segment = quote(name, safe="").replace(".", "%2E")
        assert client.get(f"{NORTH}/cows/{segment}").json()["id"] == name
        assert client.get(f"{NORTH}/tags/{segment}").json()["cow"] == name
        assert every_item(client, f"{NORTH}/cows/{segment}/hours") == []
    for segment in ("8", "%00", "%ED%A0%80", "x" * 500):
        assert "no cow" in problem_of(client.get(f"{NORTH}/cows/{segment}"), 404)
        assert "no tag" in problem_of(client.get(f"{NORTH}/tags/{segment}"), 404)


def test_hours_follow_a_tag_from_the_date_it_changed_cow(client, database, farm):
    for hour in range(3):
        send(client, ["7"], (MARCH_15 + hour) * HOUR_S)
    settle(database, farm, MARCH_15 + 3)

    tag = client.put(f"{NORTH}/tags/7", json={"cow": "Bella", "since": "2024-03-15T01:30:00Z"})

    assert tag.json()["assignments"] == [
        {"since": None, "cow": "7"},
        {"since": "2024-03-15T01:00:00Z", "cow": "Bella"},
    ]
    assert len(every_item(client, f"{NORTH}/cows/Bella/hours")) == 2
    assert client.put(f"{NORTH}/tags/7", json={"cow": None}).json()["cow"] is None
    assert len(every_item(client, f"{NORTH}/cows/Bella/hours")) == 2


def test_a_cow_gets_her_own_threshold_and_another_tag(client):
    send(client, ["7"], MARCH_15 * HOUR_S)
    path = f"{NORTH}/cows/7"

    assert client.patch(path, json={"threshold": 3000}).json()["tag"] == "7"
    changed = client.patch(path, json={"tag": "A17"}).json()
    assert (changed["tag"], changed["threshold"]) == ("A17", 3000)
    assert client.get(f"{NORTH}/tags/7").json()["cow"] is None
    cleared = client.patch(path, json={"tag": None, "threshold": None}).json()
    assert (cleared["tag"], cleared["threshold"]) == (None, None)

    for since in ("0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", None):
        assert client.patch(path, json={"tag": "B", "since": since}).status_code == 200
    assert "`tag`" in problem_of(client.patch(path, json={"since": "2024-03-01"}), 422)
    assert "body.since" in problem_of(client.patch(path, json={"tag": "B", "since": 20240301}), 422)
    assert "body.tag" in problem_of(client.patch(path, json={"tag": "\0"}), 422)
    problem_of(client.patch(f"{NORTH}/cows/8", json={"tag": "A17"}), 404)
