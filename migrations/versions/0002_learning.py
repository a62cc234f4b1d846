"""Sensitivities, cows' nicknames and departures, and what a farm teaches its detectors."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column(
        "farms", sa.Column("sensitivity", sa.Double(), server_default="1", nullable=False)
    )
    for name, default in (("inseminate_from_h", "8"), ("inseminate_until_h", "20")):
        op.add_column(
            "farms", sa.Column(name, sa.SmallInteger(), server_default=default, nullable=False)
        )
    op.add_column("cows", sa.Column("nickname", sa.Text()))
    op.add_column("cows", sa.Column("sensitivity", sa.Double()))
    op.add_column("cows", sa.Column("gone_at", sa.DateTime(timezone=True)))
    op.add_column("alerts", sa.Column("whereabouts", sa.Text()))
