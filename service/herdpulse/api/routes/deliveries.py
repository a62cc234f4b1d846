"""What was sent."""

from herdpulse.api.access import guarded_router

router = guarded_router("deliveries")
