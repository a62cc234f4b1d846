import asyncio

import httpx

from tests.support.api import NORTH, bearer, client_with, problem_of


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


def test_a_key_that_calls_too_often_is_told_when_to_retry_and_holds_up_no_other(database, farm):
    client = client_with(database, requests_per_second=0.001)
    assert client.get(NORTH).status_code == 200

    for refused in (client.get(NORTH), client.post(f"{NORTH}/positions", content=b"{")):
        assert "0.001 requests a second" in problem_of(refused, 429)
        assert 0 < int(refused.headers["retry-after"]) <= 1000
    assert client.get(NORTH, headers=bearer(database, "read", farm)).status_code == 200
    assert client.get("/healthz").status_code == 200


def test_wrong_keys_lock_nobody_out(database, farm):
    client = client_with(database, requests_per_second=0.001)
    almost = {"Authorization": client.headers["Authorization"][:-1]}
    for _ in range(3):
        problem_of(client.get(NORTH, headers=almost), 401)
    assert client.get(NORTH).status_code == 200
