"""A farm's versions of its detectors' models."""

from herdpulse.api.access import guarded_router

router = guarded_router("models")
