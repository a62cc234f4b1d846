"""What a dashboard needs: conditional GETs, CORS, and many callers at once."""

import asyncio

import httpx
from fastapi.responses import StreamingResponse

from tests.support.api import NORTH, bearer, client_with, problem_of
from tests.support.store import add_farm

ALERTS = f"{NORTH}/alerts"
OFFICE = {"Origin": "https://office.example"}


def test_a_poll_gets_304_until_something_changes(client, stranger, herd):
    for path in (NORTH, f"{NORTH}/cows", f"{NORTH}/cows/steady/hours", "/locations", ALERTS):
        first = client.get(path)
        etag = first.headers["etag"]
        assert first.headers["cache-control"] == "private, no-cache"
        for known in (etag, f'"other", W/{etag}', "*"):
            again = client.get(path, headers={"If-None-Match": known})
            assert (again.status_code, again.content, again.headers["etag"]) == (304, b"", etag)
            assert "content-length" not in again.headers

    problem_of(stranger.get(ALERTS, headers={"If-None-Match": etag}), 401)
    client.patch(f"{ALERTS}/{first.json()['items'][0]['id']}", json={"state": "acknowledged"})
    changed = client.get(ALERTS, headers={"If-None-Match": etag})
    assert changed.json()["items"][0]["state"] == "acknowledged"
    assert changed.headers["etag"] != etag


def test_errors_changes_and_streams_are_never_304(client):
    client.app.get("/stream")(lambda: StreamingResponse(iter([b"one", b"two"])))
    anything = {"If-None-Match": "*"}

    assert client.get("/stream", headers=anything).content == b"onetwo"
    problem_of(client.get(f"{ALERTS}/1", headers=anything), 404)
    assert client.patch(NORTH, json={}, headers=anything).status_code == 200


def test_callers_at_the_same_moment_each_get_their_own_answer(client, database, farm, herd):
    own, other = bearer(database, "read", farm), bearer(database, "read", add_farm(database, "far"))
    etag = client.get(ALERTS).headers["etag"]
    asked = [
        (ALERTS, own),
        (ALERTS, own | {"If-None-Match": etag}),
        (f"{ALERTS}?state=open", own),
        ("/v1/farms/far/alerts", own),
        (ALERTS, other),
        (ALERTS, {"Authorization": "Bearer hp_wrong"}),
    ]

    async def together():
        transport = httpx.ASGITransport(client.app)
        async with httpx.AsyncClient(transport=transport, base_url="http://test") as caller:
            return await asyncio.gather(*(caller.get(url, headers=h) for url, h in asked * 5))

    alone = [client.get(url, headers=headers) for url, headers in asked]
    assert [each.status_code for each in alone] == [200, 304, 200, 404, 404, 401]
    assert [(each.status_code, each.content) for each in asyncio.run(together())] == [
        (each.status_code, each.content) for each in alone * 5
    ]


def test_only_pages_from_the_listed_origins_may_call(client, database):
    assert "access-control-allow-origin" not in client.get(ALERTS, headers=OFFICE).headers
    opened = client_with(database, cors_origins="https://Office.example/, http://localhost:3000")
    asking = {
        "Authorization": "",
        "Access-Control-Request-Method": "PATCH",
        "Access-Control-Request-Headers": "authorization,if-none-match",
    }

    allowed = opened.options(f"{ALERTS}/1", headers=OFFICE | asking).raise_for_status().headers
    assert "authorization" in allowed["access-control-allow-headers"]
    assert "access-control-allow-credentials" not in allowed
    for extra in ({}, {"If-None-Match": "*"}, {"Authorization": ""}):
        answered = opened.get(ALERTS, headers=OFFICE | extra).headers
        assert answered["access-control-allow-origin"] == OFFICE["Origin"]
        assert "ETag" in answered["access-control-expose-headers"]
    elsewhere = opened.get(ALERTS, headers={"Origin": "https://elsewhere.example"})
    assert "access-control-allow-origin" not in elsewhere.headers
