"""What users do with endpoints, whether by the API, the dashboard or the command line.

`admin` says whether the caller may configure Apprise, whose URLs can also name files on this host.
"""

import asyncio
from dataclasses import replace
from datetime import timedelta

from herdpulse.clock import utc_now
from herdpulse.errors import ConflictError, ForbiddenError, InputError
from herdpulse.notify import apprise, ntfy, urls, webhook
from herdpulse.notify.addresses import Networks
from herdpulse.pipeline.names import check_name
from herdpulse.pipeline.preferences import Channel, Preferences
from herdpulse.settings import Settings
from herdpulse.store import deliveries, endpoints, enqueue, outbox
from herdpulse.store.database import Database, Transaction
from herdpulse.store.deliveries import Delivery, MessageType
from herdpulse.store.endpoints import Endpoint, Target
from herdpulse.store.farms import Farm
from herdpulse.workers.courier import Courier, Parcel

MAX_ENDPOINTS = 100
OLD_SECRET_GOOD_FOR = timedelta(days=1)


def add(
    transaction: Transaction,
    settings: Settings,
    farm: Farm,
    target: Target,
    preferences: Preferences,
    *,
    label: str = "",
    admin: bool,
) -> Endpoint:
    """Add an endpoint, which hears of the alerts raised from now on.

    Raises `InputError`, `ForbiddenError`, or `ConflictError` if the farm has too many.
    """
    _check_right(target.channel, admin)
    _check_target(target, settings.webhook_allow)
    _check_preferences(target.channel, preferences)
    if len(endpoints.listed(transaction, farm)) >= MAX_ENDPOINTS:
        raise ConflictError(f"a farm can have {MAX_ENDPOINTS} endpoints: remove one first")
    return endpoints.add(
        transaction,
        farm,
        target,
        preferences,
        label=label and check_name(label),
        secret=webhook.new_secret(),
        digest_due_at=preferences.next_digest(utc_now(), farm.settings.timezone),
    )


def change(
    transaction: Transaction,
    farm: Farm,
    endpoint: Endpoint,
    preferences: Preferences,
    *,
    label: str,
    enabled: bool,
    admin: bool,
) -> Endpoint:
    """Change an endpoint that was read under its lock. Disabling it fails what waits for it."""
    _check_right(endpoint.target.channel, admin)
    _check_preferences(endpoint.target.channel, preferences)
    changed = replace(
        endpoint,
        preferences=preferences,
        label=label and check_name(label),
        disabled_reason=None if enabled else endpoint.disabled_reason or endpoints.SWITCHED_OFF,
        digest_due_at=preferences.next_digest(utc_now(), farm.settings.timezone),
    )
    endpoints.save(transaction, changed)
    if not enabled:
        outbox.abandon(transaction, changed)
    return changed


def remove(transaction: Transaction, farm: Farm, endpoint_id: int, *, admin: bool) -> None:
    """Remove an endpoint with its deliveries. The buttons that it was sent stop working."""
    endpoint = endpoints.get(transaction, farm, endpoint_id)
    _check_right(endpoint.target.channel, admin)
    endpoints.remove(transaction, endpoint)


def rotate_secret(transaction: Transaction, farm: Farm, endpoint_id: int) -> Endpoint:
    """Give a webhook a new secret. The one before signs too for `OLD_SECRET_GOOD_FOR`."""
    endpoint = endpoints.get(transaction, farm, endpoint_id, lock=True)
    if endpoint.target.channel is not Channel.WEBHOOK:
        raise ConflictError(f"endpoint {endpoint_id} is no webhook, and has no secret to rotate")
    rotated = replace(
        endpoint,
        secret=webhook.new_secret(),
        old_secret=endpoint.secret,
        old_secret_until=utc_now() + OLD_SECRET_GOOD_FOR,
    )
    endpoints.save(transaction, rotated)
    return rotated


async def send_test(
    database: Database, settings: Settings, farm: Farm, endpoint_id: int, *, admin: bool
) -> Delivery:
    """Send a test message now, even in quiet hours, and return how the attempt went.

    It needs no `notify` worker. If it fails, it is tried again like any other message.
    """
    courier = await asyncio.to_thread(Courier, database, settings)

    def pack() -> Parcel:
        with database.begin() as transaction:
            endpoint = endpoints.get(transaction, farm, endpoint_id, lock=True)
            _check_right(endpoint.target.channel, admin)
            test = enqueue.message(transaction, farm, endpoint, MessageType.TEST, utc_now())
            return courier.pack(transaction, farm, endpoint, [test])

    def look_up(delivery_id: int) -> Delivery:
        with database.begin() as transaction:
            return deliveries.get(transaction, farm, delivery_id)

    parcel = await asyncio.to_thread(pack)
    await courier.deliver(parcel)
    return await asyncio.to_thread(look_up, parcel.deliveries[0].id)


def redeliver(transaction: Transaction, farm: Farm, delivery_id: int, *, admin: bool) -> Delivery:
    """Queue a message again under its old id. Raises `ConflictError` for a disabled endpoint."""
    delivery = deliveries.get(transaction, farm, delivery_id)
    endpoint = endpoints.get(transaction, farm, delivery.endpoint_id, lock=True)
    _check_right(endpoint.target.channel, admin)
    if endpoint.disabled_reason:
        raise ConflictError(f"endpoint {endpoint.id} is disabled: enable it first")
    enqueue.again(transaction, delivery, utc_now())
    return deliveries.get(transaction, farm, delivery_id)


def shown_url(endpoint: Endpoint) -> str:
    """As much of the endpoint's URL as is safe to show."""
    return urls.masked(endpoint.target.channel, endpoint.target.url)


def shown_secret(endpoint: Endpoint) -> str | None:
    """The secret to show once, when it is new. Only a webhook's receiver has a use for one."""
    return endpoint.secret if endpoint.target.channel is Channel.WEBHOOK else None


def _check_right(channel: Channel, admin: bool) -> None:
    if channel is Channel.APPRISE and not admin:
        raise ForbiddenError("only an admin may configure or test an apprise endpoint")


def _check_target(target: Target, allowed: Networks) -> None:
    if len(target.url) > urls.MAX_URL_CHARS or not target.url.isprintable():
        raise InputError(f"the URL must be up to {urls.MAX_URL_CHARS} printable characters")
    if target.channel is Channel.NTFY:
        ntfy.check(target.url, target.token, allowed)
    elif target.token is not None:
        raise InputError("only an ntfy endpoint takes an access token")
    elif target.channel is Channel.WEBHOOK:
        urls.check_web_url(target.url, allowed)
    else:
        apprise.check(target.url, allowed)


def _check_preferences(channel: Channel, preferences: Preferences) -> None:
    if preferences.digest_at is not None and not channel.for_people:
        raise InputError("a digest is for ntfy and apprise: a webhook gets each event by itself")
