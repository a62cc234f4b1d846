"""Where a farm's alerts are sent."""

from herdpulse.api.access import guarded_router

router = guarded_router("endpoints")
