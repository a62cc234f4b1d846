from tests.support.api import NORTH, every_item, problem_of
from tests.support.store import add_farm

ALERTS, EVENTS = f"{NORTH}/alerts", f"{NORTH}/events"


def test_alerts_come_newest_first_and_can_be_filtered(client, herd):
    latest, *earlier = every_item(client, ALERTS, limit=1)

    assert (latest["cow"], latest["state"], latest["resolved_at"]) == ("restless", "open", None)
    assert earlier
    assert client.get(f"{ALERTS}/{latest['id']}").json() == latest
    assert every_item(client, ALERTS, state="resolved") == earlier
    assert every_item(client, ALERTS, to=latest["raised_at"]) == earlier
    assert every_item(client, ALERTS, **{"from": latest["raised_at"]}) == [latest]
    assert every_item(client, ALERTS, kind=["heat", latest["kind"]]) == [latest, *earlier]
    assert every_item(client, ALERTS, kind="herd") == every_item(client, ALERTS, cow="steady") == []
    assert "query.cow" in problem_of(client.get(ALERTS, params={"cow": "\0"}), 422)


def test_a_response_is_stored_and_can_be_taken_back(client, database, herd):
    alert_id = every_item(client, ALERTS)[0]["id"]
    path = f"{ALERTS}/{alert_id}"
    for state in ("acknowledged", "confirmed", "dismissed", "open"):
        assert client.patch(path, json={"state": state}).json()["state"] == state
        assert client.get(path).json()["state"] == state

    assert "body.state" in problem_of(client.patch(path, json={"state": "resolved"}), 422)
    problem_of(client.get(f"{ALERTS}/{2**40}"), 404)
    problem_of(client.get(f"{ALERTS}/{2**70}"), 422)
    add_farm(database, "south")
    problem_of(client.patch(f"/v1/farms/south/alerts/{alert_id}", json={"state": "dismissed"}), 404)
    assert client.get(path).json()["state"] == "open"


def test_events_are_recorded_once_listed_and_deleted(client):
    heat = {"cow": "7", "date": "2024-03-01", "kind": "heat"}
    first = client.post(EVENTS, json=heat | {"note": "Mounting."})
    assert first.status_code == 201
    assert client.post(EVENTS, json=heat).json() == first.json()
    second = client.post(EVENTS, json={"cow": 8, "date": "2024-03-02", "kind": "calving"}).json()

    assert every_item(client, EVENTS, limit=1) == [second, first.json()]
    assert every_item(client, EVENTS, to="2024-03-02") == [first.json()]
    assert every_item(client, EVENTS, cow="8", kind="calving") == [second]
    assert client.delete(f"{EVENTS}/{second['id']}").status_code == 204
    problem_of(client.delete(f"{EVENTS}/{second['id']}"), 404)

    for field, value in (("date", "0001-01-01"), ("note", "\0"), ("kind", "joy"), ("cow", " ")):
        assert f"body.{field}" in problem_of(client.post(EVENTS, json=heat | {field: value}), 422)
    assert every_item(client, EVENTS) == [first.json()]
