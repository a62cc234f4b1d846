"""Fitting a farm's own weights."""

from herdpulse.api.access import guarded_router

router = guarded_router("weights")
