"""What was sent, and what is waiting to be."""

from datetime import datetime
from typing import Annotated

from fastapi import Query
from pydantic import BaseModel, Field, TypeAdapter

from herdpulse.api.access import TheDatabase, TheFarm, TheKey, guarded_router
from herdpulse.api.fields import Id
from herdpulse.api.openapi import problem_response
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import IdInPath
from herdpulse.store import deliveries
from herdpulse.store.database import snapshot
from herdpulse.store.deliveries import DeliveryFilter, DeliveryState, MessageType
from herdpulse.workers import subscriptions

router = guarded_router("endpoints")

_SORT_KEY = TypeAdapter[int](Id)


class Delivery(BaseModel):
    """One message for one endpoint, and how its last attempt went."""

    id: int = Field(examples=[310])
    endpoint_id: int = Field(examples=[1])
    alert_id: int | None = Field(description="Null for a test or a digest.", examples=[42])
    message_id: str = Field(description="The `webhook-id` of every attempt.")
    type: MessageType
    state: DeliveryState
    attempts: int = Field(examples=[1])
    status: int | None = Field(description="The receiver's HTTP status.", examples=[204])
    error: str | None = Field(examples=["no answer within 10 s"])
    created_at: datetime
    attempted_at: datetime | None
    next_attempt_at: datetime | None = Field(description="At the earliest; null unless pending.")


@router.get("/deliveries")
def list_deliveries(
    database: TheDatabase,
    farm: TheFarm,
    pager: Paging,
    endpoint: Annotated[Id | None, Query(description="An endpoint's id.")] = None,
    alert: Annotated[Id | None, Query(description="An alert's id.")] = None,
    state: DeliveryState | None = None,
) -> Page[Delivery]:
    """The delivery log, newest first."""
    wanted = DeliveryFilter(endpoint, alert, state)
    after = pager.resume(_SORT_KEY)
    with snapshot(database) as transaction:
        found = deliveries.listed(transaction, farm, wanted, after=after, limit=pager.rows_needed)
    return pager.page(found, shown, lambda delivery: delivery.id)


@router.post(
    "/deliveries/{id}/redeliver",
    status_code=202,
    responses={409: problem_response("The endpoint is disabled.")},
)
def redeliver(database: TheDatabase, key: TheKey, farm: TheFarm, delivery_id: IdInPath) -> Delivery:
    """Send a message again under the same id, and after it the later ones of its alert."""
    with database.begin() as transaction:
        return shown(subscriptions.redeliver(transaction, farm, delivery_id, admin=key.is_admin))


def shown(delivery: deliveries.Delivery) -> Delivery:
    """The public form of a delivery."""
    return Delivery(
        id=delivery.id,
        endpoint_id=delivery.endpoint_id,
        alert_id=delivery.alert_id,
        message_id=delivery.message_id,
        type=delivery.type,
        state=delivery.state,
        attempts=delivery.attempts,
        status=delivery.status,
        error=delivery.error,
        created_at=delivery.created_at,
        attempted_at=delivery.attempted_at,
        next_attempt_at=delivery.due_at if delivery.state is DeliveryState.PENDING else None,
    )
