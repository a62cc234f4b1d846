"""The papers' methods: arrays in, arrays out, usable without the service.

This is the project's public Python API. Time runs along an array's last axis, NaN marks a missing
value, and an argument that cannot be used raises a `ValueError` that names it.

The subpackages `segmentation` and `classification` are public too, and are imported by name.
"""

from herdpulse.methods.correspondence import Correspondence, correspondence_analysis
from herdpulse.methods.fbat import FbatCurves, FbatDistances, fbat_curves, fbat_distances
from herdpulse.methods.fuzzy_fbat import FuzzyFbat
from herdpulse.methods.hough import HoughTrends, hough_trends
from herdpulse.methods.threshold import TrainedThreshold, train_threshold

__all__ = [
    "Correspondence",
    "FbatCurves",
    "FbatDistances",
    "FuzzyFbat",
    "HoughTrends",
    "TrainedThreshold",
    "correspondence_analysis",
    "fbat_curves",
    "fbat_distances",
    "hough_trends",
    "train_threshold",
]
