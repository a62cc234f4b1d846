"""The web application."""

from collections.abc import Sequence
from importlib.metadata import version

from fastapi import FastAPI

from herdpulse.api.cors import allow_origins
from herdpulse.api.etags import ETags
from herdpulse.api.health import health_routes
from herdpulse.api.icar import routes as icar
from herdpulse.api.openapi import DESCRIPTION, Application
from herdpulse.api.paths import KeepEncodedSlashes
from herdpulse.api.problems import answer_with_problems
from herdpulse.api.rates import RateLimit
from herdpulse.api.routes import (
    actions,
    alerts,
    barn,
    changes,
    cows,
    deliveries,
    endpoints,
    events,
    farms,
    ingest,
    models,
    rejects,
    segments,
    series,
    similar,
    tags,
    weights,
)
from herdpulse.api.scrape import metrics_routes
from herdpulse.api.swagger import serve_swagger_ui
from herdpulse.settings import Settings
from herdpulse.store.database import Database
from herdpulse.workers.loop import Pulse

# Routes are tried in turn, so the polled ones come first. `changes` comes before `alerts`, whose
# `/alerts/{id}` would take its path.
_RESOURCES = (
    changes,
    alerts,
    farms,
    barn,
    ingest,
    cows,
    series,
    segments,
    similar,
    tags,
    actions,
    events,
    models,
    weights,
    endpoints,
    deliveries,
    rejects,
    icar,
)


def create_app(
    database: Database, settings: Settings, pulses: Sequence[Pulse] = (), *, with_api: bool = True
) -> FastAPI:
    """The application: all of it, or without `with_api` only the health checks and metrics."""
    app = Application(
        title="herdpulse",
        version=version("herdpulse"),
        description=DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.database = database
    app.state.settings = settings
    app.state.rate_limit = RateLimit(settings.requests_per_second)
    app.add_middleware(KeepEncodedSlashes)
    app.add_middleware(ETags)
    allow_origins(app, settings.cors_origins)
    answer_with_problems(app)
    if with_api:
        serve_swagger_ui(app)
        for resource in _RESOURCES:
            app.include_router(resource.router)
    app.include_router(health_routes(database, pulses))
    app.include_router(metrics_routes(database, pulses))
    return app
