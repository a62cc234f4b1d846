"""Liveness and readiness, open to all and served by every role."""

from collections.abc import Sequence
from functools import partial

from fastapi import APIRouter, Response, status
from pydantic import BaseModel, Field

from herdpulse.api.probe import Probe
from herdpulse.store.database import Database, ping
from herdpulse.workers.loop import Pulse


class Health(BaseModel):
    """Whether each part is in order. The log says why one is not."""

    ok: bool
    checks: dict[str, bool] = Field(examples=[{"database": True, "ingest": True, "analyse": True}])


def health_routes(database: Database, pulses: Sequence[Pulse]) -> APIRouter:
    """The routes. `pulses` is read afresh on every request."""
    router = APIRouter(tags=["health"], responses={503: {"model": Health}})
    probe = Probe(partial(_answers, database))

    @router.get("/healthz")
    async def liveness(response: Response) -> Health:
        """503 if a loop has stopped turning, which calls for a restart."""
        return _report({pulse.name: pulse.alive for pulse in pulses}, response)

    @router.get("/readyz")
    async def readiness(response: Response) -> Health:
        """503 while the database or the broker is away. It recovers with no restart."""
        checks = {pulse.name: pulse.alive and pulse.problem is None for pulse in pulses}
        return _report({"database": bool(await probe.answer()), **checks}, response)

    return router


def _answers(database: Database) -> bool:
    ping(database)
    return True


def _report(checks: dict[str, bool], response: Response) -> Health:
    health = Health(ok=all(checks.values()), checks=checks)
    if not health.ok:
        response.status_code = status.HTTP_503_SERVICE_UNAVAILABLE
    return health
