"""The buttons of a phone's notification."""

from herdpulse.api.access import guarded_router

router = guarded_router("actions")
