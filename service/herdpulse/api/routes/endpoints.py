"""Where a farm's alerts are sent."""

from datetime import datetime
from typing import Annotated, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, StrictBool, TypeAdapter

from herdpulse.api.access import TheDatabase, TheFarm, TheKey, TheSettings, guarded_router
from herdpulse.api.fields import Body, Id
from herdpulse.api.openapi import problem_response
from herdpulse.api.paging import Page, Paging
from herdpulse.api.paths import IdInPath
from herdpulse.api.routes import deliveries
from herdpulse.pipeline.alerts import AlertKind, Priority
from herdpulse.pipeline.names import MAX_NAME_CHARS
from herdpulse.pipeline.preferences import TIME_OF_DAY_PATTERN, Channel, Preferences
from herdpulse.store import endpoints
from herdpulse.store.database import snapshot
from herdpulse.store.endpoints import Target
from herdpulse.workers import subscriptions

router = guarded_router("endpoints")

_SORT_KEY = TypeAdapter[int](Id)

_Span: TypeAlias = Annotated[
    str, Field(pattern=f"^{TIME_OF_DAY_PATTERN}-{TIME_OF_DAY_PATTERN}$", examples=["22:00-05:30"])
]
_Time: TypeAlias = Annotated[str, Field(pattern=f"^{TIME_OF_DAY_PATTERN}$", examples=["06:00"])]


class _Choices(BaseModel):
    label: str = Field(default="", max_length=MAX_NAME_CHARS, examples=["Herd software"])
    kinds: list[AlertKind] = Field(default=[], description="Empty for all.")
    min_priority: Priority = Priority.LOW
    quiet_hours: _Span | None = Field(
        default=None, description="On the farm's clock. Messages wait for their end."
    )
    digest_at: _Time | None = Field(
        default=None, description="When to list what is still to check. Not for webhooks."
    )

    def preferences(self) -> Preferences:
        return Preferences.parse(self.kinds, self.min_priority, self.quiet_hours, self.digest_at)


class NewEndpoint(Body, _Choices):
    """A place to send alerts to. Only an admin may add one of the channel `apprise`."""

    channel: Channel
    url: str = Field(
        description="A webhook's URL, an ntfy topic's, or an Apprise URL.",
        examples=["http://localhost:9000/herdpulse"],
    )
    token: str | None = Field(default=None, description="An ntfy access token.", examples=[None])


class EndpointChange(Body, _Choices):
    """The fields to change. Null removes the quiet hours or the digest."""

    enabled: StrictBool = True


class Endpoint(_Choices):
    """A place to which alerts are sent."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    id: int = Field(examples=[1])
    channel: Channel
    url: str = Field(description="Without what may be secret.", examples=["https://ntfy.sh/***"])
    enabled: bool
    disabled_reason: str | None = Field(examples=["the receiver answered 410 Gone"])
    paused_until: datetime | None = Field(description="The end of the last `Retry-After`.")
    created_at: datetime


class EndpointWithSecret(Endpoint):
    """An endpoint, with the secret that is shown only this once."""

    secret: str | None = Field(description="Verifies a webhook's messages; null for the others.")


@router.get("/endpoints")
def list_endpoints(database: TheDatabase, farm: TheFarm, pager: Paging) -> Page[Endpoint]:
    """The farm's endpoints, oldest first."""
    after = pager.resume(_SORT_KEY)
    with snapshot(database) as transaction:
        found = endpoints.listed(transaction, farm, after=after, limit=pager.rows_needed)
    return pager.page(found, _shown, lambda endpoint: endpoint.id)


@router.post(
    "/endpoints", status_code=201, responses={409: problem_response("The farm has too many.")}
)
def add_endpoint(
    database: TheDatabase, settings: TheSettings, key: TheKey, farm: TheFarm, new: NewEndpoint
) -> EndpointWithSecret:
    """Add an endpoint, which hears of the alerts raised from now on."""
    target, admin = Target(new.channel, new.url, new.token), key.is_admin
    with database.begin() as transaction:
        added = subscriptions.add(
            transaction, settings, farm, target, new.preferences(), label=new.label, admin=admin
        )
    return _with_secret(added)


@router.get("/endpoints/{id}")
def get_endpoint(database: TheDatabase, farm: TheFarm, endpoint_id: IdInPath) -> Endpoint:
    """One endpoint."""
    with snapshot(database) as transaction:
        return _shown(endpoints.get(transaction, farm, endpoint_id))


@router.patch("/endpoints/{id}")
def change_endpoint(
    database: TheDatabase, key: TheKey, farm: TheFarm, endpoint_id: IdInPath, change: EndpointChange
) -> Endpoint:
    """Change what it hears and when, or switch it off or on. A new URL needs a new endpoint."""
    with database.begin() as transaction:
        endpoint = endpoints.get(transaction, farm, endpoint_id, lock=True)
        wanted = _shown(endpoint).model_copy(update=change.model_dump(exclude_unset=True))
        changed = subscriptions.change(
            transaction,
            farm,
            endpoint,
            wanted.preferences(),
            label=wanted.label,
            enabled=wanted.enabled,
            admin=key.is_admin,
        )
    return _shown(changed)


@router.delete("/endpoints/{id}", status_code=204)
def remove_endpoint(
    database: TheDatabase, key: TheKey, farm: TheFarm, endpoint_id: IdInPath
) -> None:
    """Remove an endpoint with its deliveries."""
    with database.begin() as transaction:
        subscriptions.remove(transaction, farm, endpoint_id, admin=key.is_admin)


@router.post("/endpoints/{id}/test")
async def send_test_message(
    database: TheDatabase, settings: TheSettings, key: TheKey, farm: TheFarm, endpoint_id: IdInPath
) -> deliveries.Delivery:
    """Send a test message now, and say how it went. If it failed, it is retried like any other."""
    sent = await subscriptions.send_test(database, settings, farm, endpoint_id, admin=key.is_admin)
    return deliveries.shown(sent)


@router.post("/endpoints/{id}/rotate", responses={409: problem_response("It is no webhook.")})
def rotate_secret(
    database: TheDatabase, farm: TheFarm, endpoint_id: IdInPath
) -> EndpointWithSecret:
    """Give a webhook a new secret. For a day, messages carry the old one's signature too."""
    with database.begin() as transaction:
        return _with_secret(subscriptions.rotate_secret(transaction, farm, endpoint_id))


def _shown(endpoint: endpoints.Endpoint) -> Endpoint:
    preferences = endpoint.preferences
    return Endpoint(
        id=endpoint.id,
        channel=endpoint.target.channel,
        url=subscriptions.shown_url(endpoint),
        label=endpoint.label,
        kinds=sorted(preferences.kinds),
        min_priority=preferences.min_priority,
        quiet_hours=str(preferences.quiet_hours) if preferences.quiet_hours else None,
        digest_at=f"{preferences.digest_at:%H:%M}" if preferences.digest_at else None,
        enabled=endpoint.disabled_reason is None,
        disabled_reason=endpoint.disabled_reason,
        paused_until=endpoint.paused_until,
        created_at=endpoint.created_at,
    )


def _with_secret(endpoint: endpoints.Endpoint) -> EndpointWithSecret:
    return EndpointWithSecret(**dict(_shown(endpoint)), secret=subscriptions.shown_secret(endpoint))
