"""A cow's regimes, peaks and local trends."""

from herdpulse.api.access import guarded_router

router = guarded_router("segments")
