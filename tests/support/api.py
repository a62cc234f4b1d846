"""The REST API over a real database, and keys to call it with."""

import pytest
from fastapi.testclient import TestClient

from herdpulse.api.app import create_app
from herdpulse.settings import Settings
from herdpulse.store import keys
from herdpulse.store.keys import Scope

NORTH = "/v1/farms/north"


def bearer(database, scope, farm=None):
    """The headers that carry a new key."""
    with database.begin() as transaction:
        return {"Authorization": f"Bearer {keys.create(transaction, farm, Scope(scope))}"}


def client_with(database, **settings):
    """A client with an admin's key, of an application with these settings."""
    return TestClient(create_app(database, Settings(**settings)), headers=bearer(database, "admin"))


def problem_of(response, status):
    """The `detail` of a response, which must be problem details of this status."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()["detail"]


def every_item(client, path, **params):
    """A list's items, from all its pages."""
    items = []
    while True:
        page = client.get(path, params=params).raise_for_status().json()
        items += page["items"]
        if page["next"] is None:
            return items
        params["cursor"] = page["next"]


@pytest.fixture
def stranger(database):
    """A client with no key."""
    with TestClient(create_app(database, Settings())) as client:
        yield client


@pytest.fixture
def client(stranger, database, farm):
    """A client with an admin's key, for a database that holds the farm `north`."""
    return TestClient(stranger.app, headers=bearer(database, "admin"))
