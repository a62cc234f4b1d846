"""The web application."""

from collections.abc import Sequence

from fastapi import FastAPI

from herdpulse.api.health import health_routes
from herdpulse.settings import Settings
from herdpulse.store.database import Database
from herdpulse.workers.loop import Pulse


def create_app(
    database: Database, settings: Settings, pulses: Sequence[Pulse] = (), *, with_api: bool = True
) -> FastAPI:
    """The application: all of it, or without `with_api` only the health checks."""
    app = FastAPI(title="herdpulse")
    app.include_router(health_routes(database, pulses))
    return app
