"""The tables. Every change here needs a migration."""

from herdpulse.store.tables import of_learning, of_notify, of_web
from herdpulse.store.tables.base import metadata
from herdpulse.store.tables.of_analysis import alerts, hours, lookback, progress, revisions, scores
from herdpulse.store.tables.of_farms import areas, assignments, cows, events, farms, keys, tags
from herdpulse.store.tables.of_feeds import feeds, partitions, positions, rejects, sightings

__all__ = [
    "alerts",
    "areas",
    "assignments",
    "cows",
    "events",
    "farms",
    "feeds",
    "hours",
    "keys",
    "lookback",
    "metadata",
    "of_learning",
    "of_notify",
    "of_web",
    "partitions",
    "positions",
    "progress",
    "rejects",
    "revisions",
    "scores",
    "sightings",
    "tags",
]
