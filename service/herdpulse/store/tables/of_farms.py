"""Farms, their barns, keys, cows and tags, and their staff's records."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    Double,
    Index,
    Integer,
    LargeBinary,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
)

from herdpulse.store.tables.base import Moment, metadata, owner, serial, stamp

farms = Table(
    "farms",
    metadata,
    serial(),
    Column("name", Text, nullable=False, unique=True),
    Column("timezone", Text, nullable=False),
    Column("policy", Text, nullable=False),
    Column("rest_weight", Double, nullable=False),
    Column("alley_weight", Double, nullable=False),
    Column("eat_weight", Double, nullable=False),
    Column("max_gap_s", Integer, nullable=False),
    Column("threshold", Double),
    Column("sensitivity", Double, nullable=False, server_default="1"),
    Column("inseminate_from_h", SmallInteger, nullable=False, server_default="8"),
    Column("inseminate_until_h", SmallInteger, nullable=False, server_default="20"),
    Column("model_version", Integer, nullable=False, server_default="0"),
    Column("simulated", Boolean, nullable=False),
    stamp("created_at"),
)

areas = Table(
    "areas",
    metadata,
    owner("farm", primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("name", Text),
    Column("wkb", LargeBinary, nullable=False),
)

keys = Table(
    "keys",
    metadata,
    serial(),
    owner("farm", nullable=True),
    Column("scope", Text, nullable=False),
    Column("label", Text, nullable=False),
    Column("prefix", Text, nullable=False),
    Column("sha256", LargeBinary, nullable=False, unique=True),
    stamp("created_at"),
    Column("revoked_at", Moment),
)

cows = Table(
    "cows",
    metadata,
    serial(),
    owner("farm"),
    Column("name", Text(collation="C"), nullable=False),
    Column("threshold", Double),
    Column("nickname", Text),
    Column("sensitivity", Double),
    Column("gone_at", Moment),
    UniqueConstraint("farm_id", "name"),
)

tags = Table(
    "tags",
    metadata,
    serial(),
    owner("farm"),
    Column("name", Text(collation="C"), nullable=False),
    UniqueConstraint("farm_id", "name"),
)

# A row holds until the tag's next one. No cow means that the tag is on no cow.
assignments = Table(
    "assignments",
    metadata,
    owner("tag", primary_key=True),
    Column("since", Moment, primary_key=True),
    owner("cow", nullable=True, index=True),
)

# `known_from` is the first hour that the farm had not yet stored when the record was made.
events = Table(
    "events",
    metadata,
    serial(BigInteger),
    owner("farm"),
    owner("cow"),
    Column("day", Date, nullable=False),
    Column("kind", Text, nullable=False),
    Column("note", Text),
    stamp("known_from"),
    stamp("created_at"),
    UniqueConstraint("cow_id", "day", "kind"),
    Index(None, "farm_id", "day", "id"),
)
