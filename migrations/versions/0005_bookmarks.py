"""How far each Kafka partition is stored, and since when it has had a backlog."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("partitions", sa.Column("behind_since", sa.DateTime(timezone=True)))
    op.add_column("partitions", sa.Column("topic_id", sa.Text()))
    op.add_column("partitions", sa.Column("next_offset", sa.BigInteger()))
