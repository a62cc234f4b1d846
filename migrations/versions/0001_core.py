"""Farms, feeds, hours, scores and alerts."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "farms",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("timezone", sa.Text(), nullable=False),
        sa.Column("policy", sa.Text(), nullable=False),
        sa.Column("rest_weight", sa.Double(), nullable=False),
        sa.Column("alley_weight", sa.Double(), nullable=False),
        sa.Column("eat_weight", sa.Double(), nullable=False),
        sa.Column("max_gap_s", sa.Integer(), nullable=False),
        sa.Column("threshold", sa.Double(), nullable=True),
        sa.Column("simulated", sa.Boolean(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("farms_pkey")),
        sa.UniqueConstraint("name", name=op.f("farms_name_key")),
    )
    op.create_table(
        "hours",
        sa.Column("hour", sa.DateTime(timezone=True), nullable=False),
        sa.Column("rest_s", sa.Double(), nullable=False),
        sa.Column("alley_s", sa.Double(), nullable=False),
        sa.Column("eat_s", sa.Double(), nullable=False),
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("cow_id", sa.Integer(), nullable=True),
        sa.Column("tag_id", sa.Integer(), nullable=True),
        sa.Column("span_m", sa.REAL(), nullable=True),
        sa.Column("usable", sa.Boolean(), nullable=False),
        sa.UniqueConstraint(
            "farm_id",
            "hour",
            "cow_id",
            "tag_id",
            name=op.f("hours_farm_id_hour_cow_id_tag_id_key"),
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_index(op.f("hours_cow_id_hour_idx"), "hours", ["cow_id", "hour"], unique=False)
    op.create_table(
        "partitions",
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("caught_up_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("topic", "number", name=op.f("partitions_pkey")),
    )
    op.create_table(
        "scores",
        sa.Column("cow_id", sa.Integer(), nullable=False),
        sa.Column("filled_hours", sa.SmallInteger(), nullable=False),
        sa.Column("hour", sa.DateTime(timezone=True), nullable=False),
        sa.Column("fbat", sa.Double(), nullable=True),
        sa.Column("fbat_aligned", sa.Double(), nullable=True),
        sa.Column("probability", sa.Double(), nullable=True),
        sa.Column("posterior", sa.Double(), nullable=True),
        sa.Column("forecast", sa.Double(), nullable=True),
        sa.Column("trend", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("cow_id", "hour", name=op.f("scores_pkey")),
    )
    op.create_table(
        "areas",
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("wkb", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("areas_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("farm_id", "number", name=op.f("areas_pkey")),
    )
    op.create_table(
        "cows",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(collation="C"), nullable=False),
        sa.Column("threshold", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("cows_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("cows_pkey")),
        sa.UniqueConstraint("farm_id", "name", name=op.f("cows_farm_id_name_key")),
    )
    op.create_table(
        "feeds",
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("latest_fix_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("live_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("feeds_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("farm_id", name=op.f("feeds_pkey")),
    )
    op.create_table(
        "keys",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("farm_id", sa.Integer(), nullable=True),
        sa.Column("scope", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("prefix", sa.Text(), nullable=False),
        sa.Column("sha256", sa.LargeBinary(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("keys_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("keys_pkey")),
        sa.UniqueConstraint("sha256", name=op.f("keys_sha256_key")),
    )
    op.create_table(
        "progress",
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("analysed_until", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("progress_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("farm_id", name=op.f("progress_pkey")),
    )
    op.create_table(
        "rejects",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("farm_id", sa.Integer(), nullable=True),
        sa.Column("hour", sa.DateTime(timezone=True), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("records", sa.BigInteger(), nullable=False),
        sa.Column("samples", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.Column(
            "last_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False
        ),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("rejects_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("rejects_pkey")),
        sa.UniqueConstraint(
            "farm_id",
            "hour",
            "source",
            "reason",
            name=op.f("rejects_farm_id_hour_source_reason_key"),
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_table(
        "revisions",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("from_hour", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("revisions_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("revisions_pkey")),
    )
    op.create_index(op.f("revisions_farm_id_idx"), "revisions", ["farm_id"], unique=False)
    op.create_table(
        "sightings",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("hour", sa.DateTime(timezone=True), nullable=False),
        sa.Column("counted", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("first_byte", sa.SmallInteger(), nullable=False),
        sa.Column("tags", sa.LargeBinary(), nullable=False),
        sa.Column("bits", sa.LargeBinary(), nullable=False),
        sa.Column("box", sa.LargeBinary(), nullable=False),
        sa.Column("sealed_tags", postgresql.ARRAY(sa.Integer()), nullable=True),
        sa.Column(
            "written_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("sightings_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("sightings_pkey")),
    )
    op.create_index(
        op.f("sightings_farm_id_counted_hour_idx"),
        "sightings",
        ["farm_id", "counted", "hour"],
        unique=False,
    )
    op.create_table(
        "tags",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(collation="C"), nullable=False),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("tags_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("tags_pkey")),
        sa.UniqueConstraint("farm_id", "name", name=op.f("tags_farm_id_name_key")),
    )
    op.create_table(
        "alerts",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("cow_id", sa.Integer(), nullable=True),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("priority", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("evidence", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.Column("onset_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("raised_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("resolved_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("signal_hours", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("withdrawn", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("response", sa.Text(), nullable=True),
        sa.Column(
            "state",
            sa.Text(),
            sa.Computed(
                "CASE WHEN response IN ('confirmed', 'dismissed') THEN response"
                " WHEN withdrawn THEN 'withdrawn' WHEN resolved_at IS NOT NULL THEN 'resolved'"
                " ELSE coalesce(response, 'open') END",
                persisted=True,
            ),
            nullable=False,
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column(
            "updated_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["cow_id"], ["cows.id"], name=op.f("alerts_cow_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("alerts_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("alerts_pkey")),
    )
    op.create_index(
        op.f("alerts_cow_id_raised_at_id_idx"),
        "alerts",
        ["cow_id", "raised_at", "id"],
        unique=False,
    )
    op.create_index(
        op.f("alerts_farm_id_raised_at_id_idx"),
        "alerts",
        ["farm_id", "raised_at", "id"],
        unique=False,
    )
    op.create_index(
        op.f("alerts_farm_id_resolved_at_idx"), "alerts", ["farm_id", "resolved_at"], unique=False
    )
    op.create_index(
        op.f("alerts_farm_id_state_raised_at_id_idx"),
        "alerts",
        ["farm_id", "state", "raised_at", "id"],
        unique=False,
    )
    op.create_table(
        "assignments",
        sa.Column("tag_id", sa.Integer(), nullable=False),
        sa.Column("since", sa.DateTime(timezone=True), nullable=False),
        sa.Column("cow_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["cow_id"], ["cows.id"], name=op.f("assignments_cow_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["tag_id"], ["tags.id"], name=op.f("assignments_tag_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("tag_id", "since", name=op.f("assignments_pkey")),
    )
    op.create_index(op.f("assignments_cow_id_idx"), "assignments", ["cow_id"], unique=False)
    op.create_table(
        "events",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("cow_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["cow_id"], ["cows.id"], name=op.f("events_cow_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("events_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("events_pkey")),
        sa.UniqueConstraint("cow_id", "day", "kind", name=op.f("events_cow_id_day_kind_key")),
    )
    op.create_index(
        op.f("events_farm_id_day_id_idx"), "events", ["farm_id", "day", "id"], unique=False
    )
    op.create_table(
        "positions",
        sa.Column("tag_id", sa.Integer(), nullable=False),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("x", sa.Double(), nullable=False),
        sa.Column("y", sa.Double(), nullable=False),
        sa.Column("zone", sa.SmallInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["tag_id"], ["tags.id"], name=op.f("positions_tag_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("tag_id", name=op.f("positions_pkey")),
    )
