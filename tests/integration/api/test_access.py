import asyncio
import re

import httpx
from fastapi.testclient import TestClient

from herdpulse.api.app import create_app
from herdpulse.settings import Settings
from herdpulse.store import keys
from herdpulse.store.database import connect
from tests.support.api import NORTH, bearer, problem_of
from tests.support.store import add_farm


def operations(client):
    for path, methods in client.get("/openapi.json").json()["paths"].items():
        if path.startswith("/v1"):
            url = re.sub(r"\{\w+}", "1", path.replace("{farm}", "north"))
            yield from ((method, url, operation) for method, operation in methods.items())


def test_every_route_checks_key_farm_and_scope_before_the_body(stranger, database, farm):
    own = {scope: bearer(database, scope, farm) for scope in ("ingest", "read", "write")}
    neighbour = bearer(database, "write", add_farm(database, "south"))
    enough = {"ingest": {"ingest"}, "read": {"read", "write"}, "write": {"write"}, "admin": set()}
    walked = list(operations(stranger))
    assert len(walked) > 20

    for method, url, operation in walked:
        assert method == "get" or operation["x-scope"] != "read"
        assert "application/problem+json" in operation["responses"]["401"]["content"]
        for headers in ({}, {"Authorization": "Bearer hp_wrong"}):
            response = stranger.request(method, url, headers=headers, content=b"{")
            problem_of(response, 401)
            assert response.headers["www-authenticate"].startswith("Bearer")
        for scope, headers in own.items():
            response = stranger.request(method, url, headers=headers, content=b"{")
            assert (response.status_code == 403) == (scope not in enough[operation["x-scope"]])
        if url.startswith(NORTH):
            problem_of(stranger.request(method, url, headers=neighbour, content=b"{"), 404)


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


def test_a_body_is_not_read_without_a_key_nor_beyond_the_limit(client):
    sent = []

    async def endless():
        while True:
            sent.append(1)
            yield b" " * 2**19

    async def post(headers):
        async with httpx.AsyncClient(transport=httpx.ASGITransport(client.app)) as caller:
            return await caller.post(
                f"http://test{NORTH}/events", content=endless(), headers=headers
            )

    problem_of(asyncio.run(post({})), 401)
    problem_of(asyncio.run(post({**client.headers, "Content-Length": "9999999"})), 413)
    assert not sent
    assert "1 MB" in problem_of(asyncio.run(post(client.headers)), 413)
    assert len(sent) == 3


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
