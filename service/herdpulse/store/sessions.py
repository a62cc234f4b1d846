"""Tokens that stand for an API key in a browser. As with keys, only a hash is stored."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum

from sqlalchemy import delete, func, insert, select

from herdpulse.store.database import Transaction
from herdpulse.store.keys import Scope
from herdpulse.store.tables import farms, keys
from herdpulse.store.tables.of_web import sessions


class Carrier(StrEnum):
    """What holds a token. One made for a link is no use as a cookie, nor the reverse."""

    COOKIE = "cookie"
    LINK = "link"


LIFETIME = {Carrier.COOKIE: timedelta(days=90), Carrier.LINK: timedelta(hours=1)}
"""A link stays in the browser's history and a proxy's log, so it soon stops working."""


@dataclass(frozen=True, slots=True)
class Session:
    """The key that a token stands for. `farm` is None for an admin's."""

    key_id: int
    farm: str | None
    scope: Scope


def begin(transaction: Transaction, key_id: int, carrier: Carrier) -> str:
    """Make a token for a key, and drop those that have expired."""
    transaction.execute(delete(sessions).where(sessions.c.expires_at < func.now()))
    token = secrets.token_urlsafe(32)
    transaction.execute(
        insert(sessions).values(
            sha256=_digest(token),
            key_id=key_id,
            carrier=carrier,
            expires_at=func.now() + LIFETIME[carrier],
        )
    )
    return token


def find(transaction: Transaction, token: str, carrier: Carrier) -> Session | None:
    """The token's session; None if there is none, it has expired, or its key is revoked."""
    row = transaction.execute(
        select(keys.c.id, farms.c.name, keys.c.scope)
        .select_from(sessions.join(keys).outerjoin(farms))
        .where(sessions.c.sha256 == _digest(token), sessions.c.carrier == carrier)
        .where(sessions.c.expires_at > func.now(), keys.c.revoked_at.is_(None))
    ).first()
    return None if row is None else Session(row.id, row.name, Scope(row.scope))


def end(transaction: Transaction, token: str) -> None:
    """Make a token useless."""
    transaction.execute(delete(sessions).where(sessions.c.sha256 == _digest(token)))


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()
