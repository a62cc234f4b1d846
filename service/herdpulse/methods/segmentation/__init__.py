"""Cutting a series into segments: at its extrema, into regimes, or into local trends.

Each function takes one series, in which NaN marks a gap. Its segments tile the rows from 0 to the
series' length. Defaults follow the series' own noise, so its unit and offset do not matter.
"""

from herdpulse.methods.segmentation.by_name import Method, segment
from herdpulse.methods.segmentation.criteria import Criterion
from herdpulse.methods.segmentation.derivative import AlgebraicTrend, algebraic_trend
from herdpulse.methods.segmentation.extrema import extrema_segments
from herdpulse.methods.segmentation.heteroskedastic import (
    Candidate,
    heteroskedastic_candidates,
    heteroskedastic_segments,
)
from herdpulse.methods.segmentation.hough import HoughLines, hough_lines, hough_segments
from herdpulse.methods.segmentation.local_trends import (
    bottom_up_segments,
    sliding_window_segments,
    top_down_segments,
)
from herdpulse.methods.segmentation.logarithmic import LogarithmicForecast, logarithmic_forecast
from herdpulse.methods.segmentation.segments import Segment, Shape, Turn

__all__ = [
    "AlgebraicTrend",
    "Candidate",
    "Criterion",
    "HoughLines",
    "LogarithmicForecast",
    "Method",
    "Segment",
    "Shape",
    "Turn",
    "algebraic_trend",
    "bottom_up_segments",
    "extrema_segments",
    "heteroskedastic_candidates",
    "heteroskedastic_segments",
    "hough_lines",
    "hough_segments",
    "logarithmic_forecast",
    "segment",
    "sliding_window_segments",
    "top_down_segments",
]
