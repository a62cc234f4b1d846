"""The tables of farms, feeds, hours, scores and alerts. Every change here needs a migration."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Computed,
    Date,
    DateTime,
    Double,
    ForeignKey,
    Identity,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    false,
    func,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, REAL

metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "fk": "%(table_name)s_%(column_0_name)s_fkey",
        "uq": "%(table_name)s_%(column_0_N_name)s_key",
        "ix": "%(table_name)s_%(column_0_N_name)s_idx",
    }
)

Moment = DateTime(timezone=True)


def serial(kind: type[Integer] = Integer) -> Column[int]:
    """The `id` column."""
    return Column("id", kind, Identity(), primary_key=True)


def owner(name: str, *, nullable: bool = False, **options: Any) -> Column[int]:
    """The column `<name>_id`: the row goes when its farm, cow or other owner does."""
    reference = ForeignKey(f"{name}s.id", ondelete="CASCADE")
    return Column(f"{name}_id", reference, nullable=nullable, **options)


def stamp(name: str) -> Column[Any]:
    """A moment that defaults to the time of writing."""
    return Column(name, Moment, nullable=False, server_default=func.now())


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

# `hours` and `scores` have no foreign keys, whose checks are made row by row and would dominate a
# bulk import. A row with no tag was reported ready-made; one with no cow is of a tag on no cow.
hours = Table(
    "hours",
    metadata,
    Column("hour", Moment, nullable=False),
    Column("rest_s", Double, nullable=False),
    Column("alley_s", Double, nullable=False),
    Column("eat_s", Double, nullable=False),
    Column("farm_id", Integer, nullable=False),
    Column("cow_id", Integer),
    Column("tag_id", Integer),
    Column("span_m", REAL),
    Column("usable", Boolean, nullable=False),
    UniqueConstraint("farm_id", "hour", "cow_id", "tag_id", postgresql_nulls_not_distinct=True),
    Index(None, "cow_id", "hour"),
)

scores = Table(
    "scores",
    metadata,
    Column("cow_id", Integer, primary_key=True),
    Column("filled_hours", SmallInteger, nullable=False),
    Column("hour", Moment, primary_key=True),
    Column("fbat", Double),
    Column("fbat_aligned", Double),
    Column("probability", Double),
    Column("posterior", Double),
    Column("forecast", Double),
    Column("trend", Double),
)

# Whoever locks a farm's row here may close and analyse its hours.
progress = Table(
    "progress",
    metadata,
    owner("farm", primary_key=True),
    Column("analysed_until", Moment),
)

revisions = Table(
    "revisions",
    metadata,
    serial(BigInteger),
    owner("farm", index=True),
    Column("from_hour", Moment, nullable=False),
)

alerts = Table(
    "alerts",
    metadata,
    serial(BigInteger),
    owner("farm"),
    owner("cow", nullable=True),
    Column("kind", Text, nullable=False),
    Column("priority", Text, nullable=False),
    Column("summary", Text, nullable=False),
    Column("evidence", JSONB, nullable=False),
    Column("onset_at", Moment, nullable=False),
    Column("raised_at", Moment, nullable=False),
    Column("resolved_at", Moment),
    Column("signal_hours", ARRAY(Integer), nullable=False),
    Column("withdrawn", Boolean, nullable=False, server_default=false()),
    Column("response", Text),
    Column(
        "state",
        Text,
        Computed(
            "CASE WHEN response IN ('confirmed', 'dismissed') THEN response"
            " WHEN withdrawn THEN 'withdrawn'"
            " WHEN resolved_at IS NOT NULL THEN 'resolved'"
            " ELSE coalesce(response, 'open') END",
            persisted=True,
        ),
        nullable=False,
    ),
    stamp("created_at"),
    stamp("updated_at"),
    Index(None, "farm_id", "raised_at", "id"),
    Index(None, "farm_id", "state", "raised_at", "id"),
    Index(None, "farm_id", "resolved_at"),
    Index(None, "cow_id", "raised_at", "id"),
)

events = Table(
    "events",
    metadata,
    serial(BigInteger),
    owner("farm"),
    owner("cow"),
    Column("day", Date, nullable=False),
    Column("kind", Text, nullable=False),
    Column("note", Text),
    stamp("created_at"),
    UniqueConstraint("cow_id", "day", "kind"),
    Index(None, "farm_id", "day", "id"),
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
