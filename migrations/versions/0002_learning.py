"""Sensitivities, cows' nicknames and departures, and what a farm teaches its detectors."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_MOMENT = sa.DateTime(timezone=True)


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
    op.add_column("cows", sa.Column("gone_at", _MOMENT))
    op.add_column("alerts", sa.Column("whereabouts", sa.Text()))
    op.add_column("alerts", sa.Column("responded_at", _MOMENT))
    op.add_column(
        "events", sa.Column("known_from", _MOMENT, server_default=sa.func.now(), nullable=False)
    )
    _tuning()
    _teaching()


def _tuning() -> None:
    op.create_table(
        "past_tuning",
        sa.Column("id", sa.Integer(), sa.Identity(), primary_key=True),
        _owner("farm"),
        _owner("cow", nullable=True),
        sa.Column("until", _MOMENT, nullable=False),
        sa.Column("threshold", sa.Double()),
        sa.Column("sensitivity", sa.Double()),
        sa.Column("inseminate_from_h", sa.SmallInteger()),
        sa.Column("inseminate_until_h", sa.SmallInteger()),
        sa.Column("model_version", sa.Integer()),
        sa.UniqueConstraint("farm_id", "until", "cow_id", postgresql_nulls_not_distinct=True),
    )
    op.create_table(
        "mutes",
        sa.Column("id", sa.Integer(), sa.Identity(), primary_key=True),
        _owner("cow"),
        sa.Column("since", _MOMENT, nullable=False),
        sa.Column("until", _MOMENT),
    )
    op.create_index("mutes_cow_id_idx", "mutes", ["cow_id"])


def _teaching() -> None:
    op.add_column(
        "farms", sa.Column("model_version", sa.Integer(), server_default="0", nullable=False)
    )
    op.create_table(
        "models",
        _owner("farm"),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("parent", sa.Integer(), nullable=False),
        sa.Column("trained_at", _MOMENT, nullable=False),
        sa.Column("threshold", sa.Double(), nullable=False),
        sa.Column("abnormal_prior", sa.Double(), nullable=False),
        sa.Column("abnormal_mean", sa.Double(), nullable=False),
        sa.Column("abnormal_sd", sa.Double(), nullable=False),
        sa.Column("normal_mean", sa.Double(), nullable=False),
        sa.Column("normal_sd", sa.Double(), nullable=False),
        sa.Column("events", sa.Integer(), nullable=False),
        sa.Column("dismissals", sa.Integer(), nullable=False),
        sa.Column("abnormal_recall", sa.Double(), nullable=False),
        sa.Column("normal_recall", sa.Double(), nullable=False),
        sa.Column("objection", sa.Text()),
        sa.PrimaryKeyConstraint("farm_id", "version"),
    )
    op.create_table(
        "teaching",
        _owner("farm"),
        sa.Column("tried_at", _MOMENT, nullable=False),
        sa.Column("decided_at", _MOMENT),
        sa.PrimaryKeyConstraint("farm_id"),
    )


def _owner(name: str, *, nullable: bool = False) -> sa.Column[int]:
    reference = sa.ForeignKey(f"{name}s.id", ondelete="CASCADE")
    return sa.Column(f"{name}_id", sa.Integer(), reference, nullable=nullable)
