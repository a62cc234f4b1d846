"""Prometheus metrics, open to all and served by every role."""

from collections.abc import Sequence

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from herdpulse import metrics
from herdpulse.api.probe import Probe
from herdpulse.clock import utc_now
from herdpulse.metrics import Reading
from herdpulse.store.database import Database
from herdpulse.workers.loop import Pulse
from herdpulse.workers.vitals import read_vitals


def metrics_routes(database: Database, pulses: Sequence[Pulse]) -> APIRouter:
    """The route. `pulses` is read afresh on every request."""
    router = APIRouter(include_in_schema=False)
    vitals = Probe(lambda: read_vitals(database, utc_now()))

    @router.get("/metrics")
    async def scrape() -> Response:
        """While the database is away, its gauges are left out rather than stale."""
        stored = await vitals.answer()
        readings = [
            *(Reading(metrics.LOOP_ALIVE, pulse.alive, [pulse.name]) for pulse in pulses),
            *(Reading(metrics.LOOP_READY, not pulse.problem, [pulse.name]) for pulse in pulses),
            Reading(metrics.DATABASE_UP, stored is not None),
            *(stored or ()),
        ]
        text = generate_latest(metrics.Scrape(readings))
        return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)

    return router
