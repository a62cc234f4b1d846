"""Recorded cases that resemble a cow's last hours."""

from herdpulse.api.access import guarded_router

router = guarded_router("similar")
