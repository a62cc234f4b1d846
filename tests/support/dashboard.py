"""The dashboard over a real database, used in process as a browser with no script would."""

import asyncio
import html
import re

from fastapi.testclient import TestClient

from herdpulse.api.app import create_app
from herdpulse.settings import Settings
from herdpulse.store import keys
from herdpulse.store.keys import Scope
from herdpulse.web.app import mount_dashboard
from herdpulse.workers.settle import settle
from herdpulse.workers.simulation import Simulation
from tests.support.store import ingest

TODAY = "/farms/north"


def dashboard(database, *, with_api=False, **settings):
    """The application. The API's routes are slow to build, and most tests do without."""
    app = create_app(database, Settings(**settings), with_api=with_api)
    mount_dashboard(app)
    return app


def live_farm(database, name, cows):
    """A simulated farm whose history is analysed, and whose feed has come up to this second."""
    simulation = Simulation(database, name, cows=cows, seed=0)
    settle(database, simulation.farm, 0)

    async def feed_once():
        stopping = asyncio.Event()

        async def send(fixes):
            ingest(database, simulation.farm, fixes)
            stopping.set()

        await simulation.feed(send, stopping)

    asyncio.run(feed_once())
    return simulation.farm


def new_key(database, scope, farm=None):
    with database.begin() as transaction:
        return keys.create(transaction, farm, Scope(scope))


def text_of(response, status=200):
    """The words of a response, which must be a page of this status."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"].startswith("text/html")
    bare = re.sub(r"<[^>]*>", " ", response.text)
    return " ".join(html.unescape(bare).split())


class Visitor(TestClient):
    """Signs in with a new key."""

    def __init__(self, database, scope, farm=None, **settings):
        super().__init__(dashboard(database, **settings))
        self.post("/sign-in", data={"key": new_key(database, scope, farm)}).raise_for_status()
        own_page = f"/farms/{farm.name}/settings" if farm else "/farms"
        self.csrf = re.search(r'name="csrf" value="(\w+)"', self.get(own_page).text)[1]

    def read(self, path, **params):
        return text_of(self.get(path, params=params))

    def submit(self, path, files=None, **fields):
        return self.post(path, data={"csrf": self.csrf, **fields}, files=files)
