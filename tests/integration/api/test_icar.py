import json
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import jsonschema_rs
import pytest

from herdpulse.clock import utc_now
from herdpulse.store import alert_writes, alerts, progress
from tests.support.api import NORTH, bearer, client_with, problem_of
from tests.support.store import add_farm

LOCATION = "/locations/herdpulse.farm/north"
ATTENTION, HEATS = f"{LOCATION}/attention-events", f"{LOCATION}/heats"
EVER = {"meta-modified-from": "2000-01-01T00:00:00Z"}

pytestmark = pytest.mark.usefixtures("every_kind")


def members(client, url, params=None):
    return client.get(url, params=params).raise_for_status().json()["member"]


def ids(client, url, params=None):
    return [int(each["id"]) for each in members(client, url, params)]


def respond(client, alert_id, state):
    return client.patch(f"{NORTH}/alerts/{alert_id}", json={"state": state}).json()


def test_a_key_finds_its_own_location_and_an_admin_pages_through_all(client, database, farm):
    add_farm(database, "east")
    [own] = client.get("/locations", headers=bearer(database, "read", farm)).json()["member"]
    assert own["identifier"] == {"scheme": "herdpulse.farm", "id": "north"}

    first = client.get("/locations?pageSize=1").json()
    last = client.get(first["view"]["next"]).json()
    assert (first["member"][0]["name"], last["member"]) == ("east", [own])
    assert "next" not in last["view"]
    assert ids(client, "/locations/herdpulse.farm/east/heats") == []


def test_every_alert_about_a_cow_is_an_attention_event(client):
    events = members(client, ATTENTION)

    assert [(e["id"], e["animal"]["id"], e["category"], e["priority"]) for e in events[:4]] == [
        ("1", "7163", "Behaviour", "Urgent"),
        ("2", "7163", "Health", "Normal"),
        ("3", "FR 12/7", "Behaviour", "Informational"),
        ("4", "FR 12/7", "Other", "Normal"),
    ]
    assert [event["id"] for event in events[4:]] == ["7", "8"]
    assert events[0]["alertEndDateTime"] == "2024-03-16T17:00:00Z"
    assert "alertEndDateTime" not in events[1]


def test_a_heat_says_when_to_inseminate_and_is_certain_once_confirmed(client):
    confirmed = respond(client, 1, "confirmed")
    first, *others = members(client, "/locations/nl.ubn/north/heats")

    assert [each["certainty"] for each in others] == ["Suspect", "Suspect"]
    assert first == {
        "resourceType": "icarReproHeatEventResource",
        "id": "1",
        "meta": {
            "source": "herdpulse",
            "sourceId": "north/heats/1",
            "modified": confirmed["updated_at"],
            "isDeleted": False,
        },
        "location": {"scheme": "nl.ubn", "id": "north"},
        "animal": {"scheme": "herdpulse.cow", "id": "7163"},
        "eventDateTime": "2024-03-15T23:00:00Z",
        "remark": "A heat alert.",
        "heatDetectionMethod": "Other",
        "certainty": "InHeat",
        "commencementDateTime": "2024-03-15T20:00:00Z",
        "expirationDateTime": "2024-03-16T17:00:00Z",
        "optimumInseminationWindow": [
            {"startDateTime": "2024-03-16T04:00:00Z", "endDateTime": "2024-03-16T16:00:00Z"}
        ],
    }


def test_a_client_that_keeps_a_copy_learns_of_changes_and_deletions(client, database, farm):
    since = respond(client, 7, "dismissed")["updated_at"]
    with database.begin() as transaction:
        progress.claim(transaction, farm.id, wait=True)
        unsupported = alerts.by_id(transaction, farm, [8])
        alert_writes.save_replay(transaction, farm, unsupported, [], utc_now())

    changed = members(client, HEATS, {"meta-modified-from": since})
    assert [(e["id"], e["meta"]["isDeleted"]) for e in changed] == [("7", True), ("8", True)]
    assert ids(client, HEATS) == ids(client, HEATS, EVER | {"meta-modified-to": since}) == [1]


def test_dates_are_the_farms_own_and_include_both_ends(client):
    days = {"date-from": "2024-03-16", "date-to": "2024-03-17"}
    assert ids(client, ATTENTION, days) == [2, 3]
    client.patch(NORTH, json={"timezone": "Europe/Paris"})
    assert ids(client, ATTENTION, days) == [1, 2]
    assert ids(client, ATTENTION, {"identifier-id": "FR 12/7"}) == [3, 4, 7]
    reversed_days = client.get(ATTENTION, params=days | {"date-from": "2024-03-18"})
    assert "query.date-from" in problem_of(reversed_days, 422)


def test_pages_link_to_each_other_and_keep_the_filters(client):
    view = client.get(ATTENTION, params={"identifier-id": "FR 12/7", "pageSize": 1}).json()["view"]
    assert (view["totalItems"], view["totalPages"], view["currentPage"]) == (3, 3, 1)
    assert "prev" not in view

    second = client.get(view["next"]).json()["view"]
    links = ("first", "prev", "next", "last")
    assert [ids(client, second[link]) for link in links] == [[3], [3], [7], [7]]
    assert "next" not in client.get(second["next"]).json()["view"]
    assert ids(client, ATTENTION, {"currentPage": 2, "pageSize": 4}) == [7, 8]
    assert ids(client, ATTENTION, {"currentPage": 9}) == []


def test_following_next_skips_nothing_when_an_earlier_event_goes(client):
    view = client.get(HEATS, params={"pageSize": 1}).json()["view"]
    respond(client, 1, "dismissed")
    assert ids(client, view["next"]) == [7]


def test_links_use_the_public_address(database):
    client = client_with(database, public_url="https://coop.example/herd/")
    first = client.get(HEATS).json()["view"]["first"]
    assert first == f"https://coop.example/herd{HEATS}?pageSize=1000&currentPage=1"


def read_schema(uri):
    return json.loads(Path(url2pathname(urlsplit(uri).path)).read_bytes())


def test_answers_validate_against_icars_own_schemas(client, real_data):
    respond(client, 7, "dismissed")
    for url, name in (
        ("/locations", "Location"),
        (ATTENTION, "AttentionEvent"),
        (HEATS, "ReproHeatEvent"),
        ("/locations/herdpulse.farm/nowhere/heats", "Error"),
    ):
        schema = real_data / "icar-ade" / "collections" / f"icar{name}Collection.json"
        validator = jsonschema_rs.Draft7Validator(
            {"$ref": schema.as_uri()}, retriever=read_schema, validate_formats=True
        )
        assert not validator.is_valid({"member": [{}], "errors": [0]})
        for params in ({}, EVER, {"pageSize": 1, "currentPage": 2}, {"pageSize": 0}):
            validator.validate(client.get(url, params=params).json())
