"""Hours, and what the engine makes of them."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Computed,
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
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, REAL

from herdpulse.store.tables.base import Moment, metadata, owner, serial, stamp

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

# A copy of the latest `hours`, with all of a farm's cows packed into one value.
lookback = Table(
    "lookback",
    metadata,
    owner("farm", primary_key=True),
    Column("hour", Moment, primary_key=True),
    Column("cow_hours", LargeBinary, nullable=False),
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
    Column("whereabouts", Text),
    Column("evidence", JSONB, nullable=False),
    Column("onset_at", Moment, nullable=False),
    Column("raised_at", Moment, nullable=False),
    Column("resolved_at", Moment),
    Column("signal_hours", ARRAY(Integer), nullable=False),
    Column("withdrawn", Boolean, nullable=False, server_default=false()),
    Column("response", Text),
    Column("responded_at", Moment),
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
