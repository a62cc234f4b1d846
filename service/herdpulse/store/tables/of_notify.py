"""Changes to alerts, and their way to phones and other programs."""

from sqlalchemy import (
    BigInteger,
    Column,
    Index,
    SmallInteger,
    Table,
    Text,
    Time,
    Uuid,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from herdpulse.store.tables.base import Moment, metadata, owner, serial, stamp

# Within a farm, ids are in order of commit. `alert` is the alert as the change left it.
changes = Table(
    "changes",
    metadata,
    serial(BigInteger),
    owner("farm"),
    owner("alert", index=True),
    Column("type", Text, nullable=False),
    Column("alert", JSONB, nullable=False),
    stamp("changed_at"),
    Index(None, "farm_id", "id"),
)

# Whoever locks an endpoint's row may change the state of its deliveries.
endpoints = Table(
    "endpoints",
    metadata,
    serial(BigInteger),
    owner("farm", index=True),
    Column("channel", Text, nullable=False),
    Column("label", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("token", Text),
    Column("secret", Text, nullable=False),
    Column("old_secret", Text),
    Column("old_secret_until", Moment),
    Column("kinds", ARRAY(Text), nullable=False),
    Column("min_priority", Text, nullable=False),
    Column("quiet_from", Time),
    Column("quiet_until", Time),
    Column("digest_at", Time),
    Column("digest_due_at", Moment, index=True),
    Column("paused_until", Moment),
    Column("disabled_reason", Text),
    stamp("created_at"),
)

# The pending rows are the outbox, and all of them the delivery log.
deliveries = Table(
    "deliveries",
    metadata,
    serial(BigInteger),
    owner("farm"),
    owner("endpoint", index=True),
    owner("alert", nullable=True, index=True),
    owner("change", nullable=True, index=True),
    Column("message_id", Uuid, nullable=False, server_default=func.gen_random_uuid()),
    Column("type", Text, nullable=False),
    Column("state", Text, nullable=False, server_default="pending"),
    Column("attempts", SmallInteger, nullable=False, server_default="0"),
    stamp("due_at"),
    Column("attempted_at", Moment),
    Column("status", SmallInteger),
    Column("error", Text),
    stamp("created_at"),
    Index(None, "farm_id", "id"),
    Index(None, "endpoint_id", "due_at", "id", postgresql_where=text("state = 'pending'")),
)
