"""API keys. Only a hash is stored: a key is 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Row, bindparam, func, insert, select, update

from herdpulse.errors import InputError, NotFoundError
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import farms, keys

_PREFIX_CHARS = 10
_KEYS = select(keys, farms.c.name.label("farm")).select_from(keys.outerjoin(farms))
_VALID_KEY = _KEYS.where(keys.c.sha256 == bindparam("sha256"), keys.c.revoked_at.is_(None))


class Scope(StrEnum):
    """What a key may do."""

    INGEST = "ingest"
    READ = "read"
    WRITE = "write"
    ADMIN = "admin"

    def includes(self, other: "Scope") -> bool:
        """Whether a key of this scope may do what `other` allows."""
        return self in {other, Scope.ADMIN} or (self, other) == (Scope.WRITE, Scope.READ)


@dataclass(frozen=True, slots=True)
class Key:
    """What is known of a key. `farm` is None for an admin's; `prefix` is how the key begins."""

    id: int
    farm: str | None
    scope: Scope
    label: str
    prefix: str
    created_at: datetime
    revoked_at: datetime | None

    @property
    def is_admin(self) -> bool:
        """Whether it serves all farms."""
        return self.scope is Scope.ADMIN


def create(transaction: Transaction, farm: Farm | None, scope: Scope, label: str = "") -> str:
    """Make a key and return its secret, which cannot be had again."""
    if scope is Scope.ADMIN and farm is not None:
        raise InputError("an admin key serves all farms: leave out the farm, or use scope write")
    if scope is not Scope.ADMIN and farm is None:
        raise InputError(f"a key of scope {scope} serves one farm: name it with --farm")
    secret = f"hp_{secrets.token_urlsafe(32)}"
    transaction.execute(
        insert(keys).values(
            farm_id=farm.id if farm else None,
            scope=scope,
            label=label,
            prefix=secret[:_PREFIX_CHARS],
            sha256=_digest(secret),
        )
    )
    return secret


def authenticate(transaction: Transaction, secret: str) -> Key | None:
    """The key with this secret; None if there is none or it is revoked."""
    row = transaction.execute(_VALID_KEY, {"sha256": _digest(secret)}).first()
    return None if row is None else _key(row)


def listed(transaction: Transaction) -> list[Key]:
    """Every key, revoked ones too, oldest first."""
    return [_key(row) for row in transaction.execute(_KEYS.order_by(keys.c.id))]


def revoke(transaction: Transaction, key_id: int) -> None:
    """Make a key useless from the next request on. Raises `NotFoundError`."""
    revoked = transaction.execute(
        update(keys)
        .where(keys.c.id == key_id)
        .values(revoked_at=func.coalesce(keys.c.revoked_at, func.now()))
    )
    if not revoked.rowcount:
        raise NotFoundError(f"there is no key {key_id}")


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def _key(row: Row[*tuple[Any, ...]]) -> Key:
    return Key(
        row.id, row.farm, Scope(row.scope), row.label, row.prefix, row.created_at, row.revoked_at
    )
