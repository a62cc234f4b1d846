"""FBAT's view of a cow: the two daily curves that it compares, and their distance over time."""

import numpy as np

from herdpulse.methods import fbat_curves
from herdpulse.pipeline.herd import Herd
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.scores import WINDOW_HOURS, Scores
from herdpulse.pipeline.scoring import filled_activity
from herdpulse.pipeline.wall_clock import DAY_HOURS, local_time
from herdpulse.web.charts.drawing import Chart, Pen, Shape, value_axis
from herdpulse.web.charts.time_axis import day_axis, time_axis


def curves_chart(hers: Hours, rules: Rules, last_hour: int) -> Chart | None:
    """The models of the window that ends with `last_hour`; None if it has none.

    They are aligned. As published, the later one's mean changes sign, and a busy day looks idle.
    """
    first = last_hour + 1 - WINDOW_HOURS
    window = filled_activity(Herd.of(hers, rules, last_hour, last_hour + 1), first)
    if not len(window) or np.isnan(window).any():
        return None
    earlier, later = fbat_curves(window[0], aligned=True)
    middles = np.arange(DAY_HOURS) + 0.5
    pen = Pen(
        day_axis(local_time(first, rules.timezone).hour),
        value_axis("Activity level, points", earlier, later),
    )
    shapes = [
        Shape("guide", pen.line(middles, earlier), "The 24 hours ending 12 hours before"),
        Shape("line", pen.line(middles, later), "Her last 24 hours"),
    ]
    return Chart("FBAT's two daily curves", pen.x, pen.y, shapes)


def distance_chart(scores: Scores, rules: Rules, cow: str, start: int, end: int) -> Chart:
    """Both forms of the distance, beside the threshold that the policy `fbat` would alert at."""
    distances = np.full((2, end - start), np.nan)
    distances[:, scores.hour - start] = scores.fbat, scores.fbat_aligned
    threshold = rules.threshold_for(cow) / rules.sensitivity_for(cow)
    pen = Pen(
        time_axis(start, end, rules.timezone),
        value_axis("Distance, points", distances, [0, threshold]),
    )
    ends = np.arange(start, end) + 1
    shapes = [
        Shape("guide", pen.line([start, end], [threshold] * 2), "FBAT threshold"),
        Shape("line second", pen.line(ends, distances[1]), "Aligned"),
        Shape("line", pen.line(ends, distances[0]), "As published"),
    ]
    return Chart("The distance between the two curves, hour by hour", pen.x, pen.y, shapes)
