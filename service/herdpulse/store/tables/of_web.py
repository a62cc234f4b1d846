"""Who is signed in to the dashboard."""

from sqlalchemy import Column, LargeBinary, Table, Text

from herdpulse.store.tables.base import Moment, metadata, owner

sessions = Table(
    "sessions",
    metadata,
    Column("sha256", LargeBinary, primary_key=True),
    owner("key", index=True),
    Column("carrier", Text, nullable=False),
    Column("expires_at", Moment, nullable=False),
)
