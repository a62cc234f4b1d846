"""How a farm has tuned its detectors, and what it has taught them."""

from sqlalchemy import Column, Double, Integer, SmallInteger, Table, Text, UniqueConstraint

from herdpulse.store.tables.base import Moment, metadata, owner, serial

# The settings of a farm, or of one of its cows, that judged the hours before `until`.
past_tuning = Table(
    "past_tuning",
    metadata,
    serial(),
    owner("farm"),
    owner("cow", nullable=True),
    Column("until", Moment, nullable=False),
    Column("threshold", Double),
    Column("sensitivity", Double),
    Column("inseminate_from_h", SmallInteger),
    Column("inseminate_until_h", SmallInteger),
    Column("model_version", Integer),
    UniqueConstraint("farm_id", "until", "cow_id", postgresql_nulls_not_distinct=True),
)

# A period stays when it is over, even an empty one: its start is where her alerts were closed.
mutes = Table(
    "mutes",
    metadata,
    serial(),
    owner("cow", index=True),
    Column("since", Moment, nullable=False),
    Column("until", Moment),
)

# Distances are on the scale of the farm's present weights. Version 0, the defaults, has no row.
models = Table(
    "models",
    metadata,
    owner("farm", primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("parent", Integer, nullable=False),
    Column("trained_at", Moment, nullable=False),
    Column("threshold", Double, nullable=False),
    Column("abnormal_prior", Double, nullable=False),
    Column("abnormal_mean", Double, nullable=False),
    Column("abnormal_sd", Double, nullable=False),
    Column("normal_mean", Double, nullable=False),
    Column("normal_sd", Double, nullable=False),
    Column("events", Integer, nullable=False),
    Column("dismissals", Integer, nullable=False),
    Column("abnormal_recall", Double, nullable=False),
    Column("normal_recall", Double, nullable=False),
    Column("objection", Text),
)

# `decided_at` is when a version was last trained or chosen. Only what is entered later is new.
teaching = Table(
    "teaching",
    metadata,
    owner("farm", primary_key=True),
    Column("tried_at", Moment, nullable=False),
    Column("decided_at", Moment),
)
