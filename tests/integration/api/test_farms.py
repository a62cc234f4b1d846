from herdpulse.feeds.geojson import barn_to_geojson
from tests.support.api import NORTH, every_item, problem_of
from tests.support.store import BARN


def test_a_farm_is_added_once_and_listed(client):
    added = client.post("/v1/farms", json={"id": "east", "timezone": "Europe/Paris"})

    assert added.status_code == 201
    assert client.get(added.headers["location"]).json() == added.json()
    assert (added.json()["timezone"], added.json()["feed"]) == ("Europe/Paris", None)
    problem_of(client.post("/v1/farms", json={"id": "east"}), 409)
    assert [farm["id"] for farm in every_item(client, "/v1/farms", limit=1)] == ["east", "north"]


def test_a_change_leaves_the_other_settings_alone(client):
    before = client.get(NORTH).json()
    first = {"threshold": 2500, "weights": {"rest": -1, "alley": 0, "eat": 1}, "policy": "f-fbat"}
    client.patch(NORTH, json=first)
    client.patch(NORTH, content='{"max_gap_s": 30}', headers={"Content-Type": "text/plain"})

    assert client.get(NORTH).json() == before | first | {"max_gap_s": 30}
    assert client.patch(NORTH, json={"threshold": None}).json()["threshold"] is None


def test_a_bad_change_names_its_place_and_changes_nothing(client):
    before = client.get(NORTH).json()
    for body, status, words in [
        ('{"timezone": "Mars/Base"}', 422, "body.timezone: unknown time zone"),
        ('{"timezone": null}', 422, "body.timezone"),
        ('{"timezone": "\\u0000"}', 422, "body.timezone"),
        ('{"treshold": 1}', 422, "body.treshold"),
        ('{"threshold": 1e999}', 422, "body.threshold"),
        ('{"threshold": true}', 422, "body.threshold"),
        (f'{{"threshold": {10**400}}}', 422, "body.threshold"),
        (f'{{"max_gap_s": {10**30}}}', 422, "body.max_gap_s"),
        ('{"weights": {"rest": 1, "alley": 1, "eat": 1}}', 422, "look the same"),
        ('{"weights": {"rest": 1e300, "alley": 0, "eat": 1}}', 422, "body.weights.rest"),
        ('{"threshold": NaN}', 400, "column 15"),
        ('{"\\ud800": 1}', 400, "not JSON"),
        ("[" * 100_000, 400, "not JSON"),
        (b"\xff", 400, "not JSON"),
        ("", 422, "body"),
    ]:
        assert words in problem_of(client.patch(NORTH, content=body), status)
    assert client.get(NORTH).json() == before


def test_a_barn_comes_back_as_it_was_put_and_a_bad_one_leaves_it(client):
    client.post("/v1/farms", json={"id": "east"})
    path, layout = "/v1/farms/east/barn", barn_to_geojson(BARN)
    assert "no barn" in problem_of(client.get(path), 404)
    assert client.put(path, json=layout).json() == layout

    bad = layout | {"features": [*layout["features"], {"properties": {"zone": "pond"}}]}
    assert "feature 5" in problem_of(client.put(path, json=bad), 422)
    assert client.get(path).json() == layout
