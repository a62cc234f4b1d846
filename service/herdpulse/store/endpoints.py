"""The places to which a farm's alerts are sent."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import Row, delete, insert, select, update

from herdpulse.errors import NotFoundError
from herdpulse.pipeline.alerts import AlertKind, Priority
from herdpulse.pipeline.preferences import Channel, Preferences, QuietHours
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import farms
from herdpulse.store.tables.of_notify import endpoints

SWITCHED_OFF = "switched off"
"""The `disabled_reason` of an endpoint that a person disabled."""

WITH_FARM = select(endpoints, farms.c.name.label("farm")).join_from(endpoints, farms)


@dataclass(frozen=True, slots=True)
class Target:
    """Where messages go. The URL may hold a secret, like the access token."""

    channel: Channel
    url: str = field(repr=False)
    token: str | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class Endpoint:
    """An endpoint of the farm called `farm`.

    Attributes:
        secret: Signs a webhook's messages, or the buttons of a phone's.
        old_secret: The one before, which signs too until `old_secret_until`.
        paused_until: Nothing is sent before then, as the receiver asked.
        disabled_reason: Why nothing is sent at all; None while it is enabled.
    """

    id: int
    farm: str
    target: Target
    label: str
    preferences: Preferences
    secret: str = field(repr=False)
    old_secret: str | None = field(repr=False)
    old_secret_until: datetime | None
    digest_due_at: datetime | None
    paused_until: datetime | None
    disabled_reason: str | None
    created_at: datetime

    def is_receiving(self, now: datetime, zone: ZoneInfo) -> bool:
        """Whether it may be sent anything just now. `zone` is its farm's."""
        paused = self.paused_until is not None and now < self.paused_until
        return not (self.disabled_reason or paused or self.preferences.is_quiet(now, zone))

    def secrets_at(self, now: datetime) -> list[str]:
        """The secrets in force, newest first."""
        if self.old_secret and self.old_secret_until and now < self.old_secret_until:
            return [self.secret, self.old_secret]
        return [self.secret]


def add(
    transaction: Transaction,
    farm: Farm,
    target: Target,
    preferences: Preferences,
    *,
    label: str,
    secret: str,
    digest_due_at: datetime | None,
) -> Endpoint:
    """Store a new endpoint."""
    endpoint_id = transaction.execute(
        insert(endpoints)
        .values(farm_id=farm.id, channel=target.channel, url=target.url, token=target.token)
        .values(label=label, secret=secret, digest_due_at=digest_due_at, **_columns(preferences))
        .returning(endpoints.c.id)
    ).scalar_one()
    return get(transaction, farm, endpoint_id)


def get(transaction: Transaction, farm: Farm, endpoint_id: int, *, lock: bool = False) -> Endpoint:
    """One of the farm's endpoints; raises `NotFoundError`. Lock it in order to change it."""
    endpoint = find(transaction, endpoint_id, lock=lock)
    if endpoint is None or endpoint.farm != farm.name:
        raise NotFoundError(f"farm {farm.name!r} has no endpoint {endpoint_id}")
    return endpoint


def find(transaction: Transaction, endpoint_id: int, *, lock: bool = False) -> Endpoint | None:
    """An endpoint of whichever farm. The lock does not hold up the writing of alerts."""
    query = WITH_FARM.where(endpoints.c.id == endpoint_id)
    if lock:
        query = query.with_for_update(of=endpoints, key_share=True)
    row = transaction.execute(query).first()
    return None if row is None else endpoint_in(row)


def listed(
    transaction: Transaction, farm: Farm, *, after: int | None = None, limit: int | None = None
) -> list[Endpoint]:
    """The farm's endpoints, oldest first."""
    query = WITH_FARM.where(endpoints.c.farm_id == farm.id, endpoints.c.id > (after or 0))
    rows = transaction.execute(query.order_by(endpoints.c.id).limit(limit))
    return [endpoint_in(row) for row in rows]


def take_due_digests(transaction: Transaction, now: datetime) -> list[Endpoint]:
    """Lock the endpoints whose digest is due, but for those that another worker has."""
    query = WITH_FARM.where(endpoints.c.digest_due_at <= now)
    query = query.with_for_update(of=endpoints, key_share=True, skip_locked=True)
    return [endpoint_in(row) for row in transaction.execute(query)]


def save(transaction: Transaction, endpoint: Endpoint) -> None:
    """Store the changes to an endpoint that was read under its lock. Its target stays."""
    transaction.execute(
        update(endpoints)
        .where(endpoints.c.id == endpoint.id)
        .values(
            label=endpoint.label,
            secret=endpoint.secret,
            old_secret=endpoint.old_secret,
            old_secret_until=endpoint.old_secret_until,
            digest_due_at=endpoint.digest_due_at,
            paused_until=endpoint.paused_until,
            disabled_reason=endpoint.disabled_reason,
            **_columns(endpoint.preferences),
        )
    )


def remove(transaction: Transaction, endpoint: Endpoint) -> None:
    """Delete an endpoint with its deliveries."""
    transaction.execute(delete(endpoints).where(endpoints.c.id == endpoint.id))


def endpoint_in(row: Row[*tuple[Any, ...]]) -> Endpoint:
    """The endpoint in a row of `WITH_FARM`."""
    return Endpoint(
        id=row.id,
        farm=row.farm,
        target=Target(Channel(row.channel), row.url, row.token),
        label=row.label,
        preferences=Preferences(
            kinds=frozenset(map(AlertKind, row.kinds)),
            min_priority=Priority(row.min_priority),
            quiet_hours=row.quiet_from and QuietHours(row.quiet_from, row.quiet_until),
            digest_at=row.digest_at,
        ),
        secret=row.secret,
        old_secret=row.old_secret,
        old_secret_until=row.old_secret_until,
        digest_due_at=row.digest_due_at,
        paused_until=row.paused_until,
        disabled_reason=row.disabled_reason,
        created_at=row.created_at,
    )


def _columns(preferences: Preferences) -> dict[str, object]:
    quiet = preferences.quiet_hours
    return {
        "kinds": sorted(preferences.kinds),
        "min_priority": preferences.min_priority,
        "quiet_from": quiet and quiet.start,
        "quiet_until": quiet and quiet.end,
        "digest_at": preferences.digest_at,
    }
