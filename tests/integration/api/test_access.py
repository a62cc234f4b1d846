from functools import partial

from fastapi.testclient import TestClient

from herdpulse.api.app import create_app
from herdpulse.settings import Settings
from herdpulse.store import keys
from herdpulse.store.database import connect
from tests.support.api import NORTH, bearer, problem_of
from tests.support.store import add_farm


def operations(client):
    """Every operation in the document, with the examples of its parameters put into its path."""
    for path, methods in client.get("/openapi.json").json()["paths"].items():
        for method, operation in methods.items():
            examples = {
                parameter["name"]: parameter["schema"].get("examples", [1])[0]
                for parameter in operation.get("parameters", ())
            }
            yield method, path.format_map(examples), operation


def test_every_route_checks_key_farm_and_scope_before_the_body(stranger, database, farm):
    own = {scope: bearer(database, scope, farm) for scope in ("ingest", "read", "write")}
    neighbour = bearer(database, "write", add_farm(database, "south"))
    enough = {"ingest": {"ingest"}, "read": {"read", "write"}, "write": {"write"}, "admin": set()}
    walked = [each for each in operations(stranger) if each[1].startswith(("/v1", "/locations"))]
    assert len(walked) > 20

    for method, url, operation in walked:
        call = partial(stranger.request, method, url, content=b"{")
        assert method == "get" or operation["x-scope"] != "read"
        assert "application/problem+json" in operation["responses"]["401"]["content"]
        for headers in ({}, {"Authorization": "Bearer hp_wrong"}):
            response = call(headers=headers)
            problem_of(response, 401)
            assert response.headers["www-authenticate"].startswith("Bearer")
        for scope, headers in own.items():
            allowed = scope in enough[operation["x-scope"]]
            assert (call(headers=headers).status_code not in {401, 403}) == allowed, (url, scope)
        if "north" in url:
            assert problem_of(call(headers=neighbour), 404) == "there is no farm 'north'"
        else:
            assert "north" not in call(headers=neighbour).text


def test_a_route_with_no_key_tells_a_stranger_nothing_of_a_farm(stranger, herd):
    for method, url, operation in operations(stranger):
        if "security" not in operation:
            response = stranger.request(method, url)
            assert response.is_client_error or operation["tags"] == ["health"], url
            assert "north" not in url + response.text


def test_another_farm_looks_like_one_that_does_not_exist(client, database, farm):
    absent = client.get("/v1/farms/south")
    add_farm(database, "south")
    key = bearer(database, "read", farm)

    assert client.get("/v1/farms/south", headers=key).content == absent.content
    assert [each["id"] for each in client.get("/v1/farms", headers=key).json()["items"]] == [
        "north"
    ]


def test_a_revoked_key_stops_working_at_once(client, database):
    assert client.get(NORTH).status_code == 200
    with database.begin() as transaction:
        keys.revoke(transaction, keys.listed(transaction)[0].id)
    assert "revoked" in problem_of(client.get(NORTH), 401)


def test_unknown_routes_and_methods_are_problems_too(client):
    assert "/v1/herds" in problem_of(client.get("/v1/herds"), 404)
    response = client.delete(NORTH)
    assert "DELETE" in problem_of(response, 405)
    assert response.headers["allow"] == "GET, PATCH"


def test_while_the_database_is_away_callers_are_told_to_retry(tmp_path):
    with connect(f"postgresql:///herdpulse?host={tmp_path}") as away:
        client = TestClient(create_app(away, Settings()))
        response = client.get(NORTH, headers={"Authorization": "Bearer hp_any"})
        assert str(tmp_path) not in problem_of(response, 503)
        assert int(response.headers["retry-after"]) > 0
        assert client.get("/healthz").status_code == 200
        assert client.get("/readyz").status_code == 503


def test_a_role_without_the_api_serves_only_health(database):
    client = TestClient(create_app(database, Settings(), with_api=False))
    assert client.get("/readyz").status_code == 200
    problem_of(client.get("/v1/farms"), 404)
