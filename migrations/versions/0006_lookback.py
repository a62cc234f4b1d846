"""A packed copy of each farm's latest hours, and room for positions to be rewritten in place."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "lookback",
        sa.Column("farm_id", sa.Integer(), nullable=False),
        sa.Column("hour", sa.DateTime(timezone=True), nullable=False),
        sa.Column("cow_hours", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["farm_id"], ["farms.id"], name=op.f("lookback_farm_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("farm_id", "hour", name=op.f("lookback_pkey")),
    )
    # Uncompressed, as each row is written once and read some three hundred times.
    op.execute("ALTER TABLE lookback ALTER cow_hours SET STORAGE EXTERNAL")
    # Every batch rewrites all of a farm's rows. If the new ones fit the page, no index changes.
    op.execute("ALTER TABLE positions SET (fillfactor = 45)")
