"""What all tables share."""

from typing import Any

from sqlalchemy import (
    Column,
    DateTime,
    ForeignKey,
    Identity,
    Integer,
    MetaData,
    func,
)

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
