"""The change feed, for pollers."""

from herdpulse.api.access import guarded_router

router = guarded_router("changes")
