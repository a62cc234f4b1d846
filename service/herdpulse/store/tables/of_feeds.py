"""What ingest writes."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    LargeBinary,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    false,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from herdpulse.store.tables.base import Moment, metadata, owner, serial, stamp

positions = Table(
    "positions",
    metadata,
    owner("tag", primary_key=True),
    Column("seen_at", Moment, nullable=False),
    Column("x", Double, nullable=False),
    Column("y", Double, nullable=False),
    Column("zone", SmallInteger, nullable=False),
)

feeds = Table(
    "feeds",
    metadata,
    owner("farm", primary_key=True),
    Column("latest_fix_at", Moment, nullable=False),
    Column("received_at", Moment, nullable=False),
    Column("live_at", Moment),
)

partitions = Table(
    "partitions",
    metadata,
    Column("topic", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("caught_up_at", Moment),
    Column("behind_since", Moment),
    Column("topic_id", Text),
    Column("next_offset", BigInteger),
)

# Ingest only appends here. Closing an hour replaces its rows by their union, marked `counted`.
sightings = Table(
    "sightings",
    metadata,
    serial(BigInteger),
    owner("farm"),
    Column("hour", Moment, nullable=False),
    Column("counted", Boolean, nullable=False, server_default=false()),
    Column("first_byte", SmallInteger, nullable=False),
    Column("tags", LargeBinary, nullable=False),
    Column("bits", LargeBinary, nullable=False),
    Column("box", LargeBinary, nullable=False),
    Column("sealed_tags", ARRAY(Integer)),
    stamp("written_at"),
    Index(None, "farm_id", "counted", "hour"),
)

# One row for each farm, way in, reason and hour. No farm: the record named none that exists.
rejects = Table(
    "rejects",
    metadata,
    serial(BigInteger),
    owner("farm", nullable=True),
    Column("hour", Moment, nullable=False),
    Column("source", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("records", BigInteger, nullable=False),
    Column("samples", JSONB, nullable=False),
    stamp("last_at"),
    UniqueConstraint("farm_id", "hour", "source", "reason", postgresql_nulls_not_distinct=True),
)
