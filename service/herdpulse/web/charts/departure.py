"""The chart of an alert: her time in the zone that departs, against her usual."""

import numpy as np

from herdpulse.methods.sliding import sliding_sum
from herdpulse.pipeline.alerts import Episode
from herdpulse.pipeline.herd import Herd
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.policies.departures import Departures
from herdpulse.pipeline.policies.signs import Sign
from herdpulse.pipeline.policies.wording import MEANINGS
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.times import HOUR_S
from herdpulse.pipeline.wall_clock import DAY_HOURS
from herdpulse.web.charts.drawing import Chart, Pen, Shape, value_axis
from herdpulse.web.charts.history import History
from herdpulse.web.charts.time_axis import time_axis

_SHOWN_HOURS = 4 * DAY_HOURS
_LONGEST_AFTER_H = 2 * DAY_HOURS
_USUAL_SPREADS = 2
_DOING = ("resting", "in alleys", "eating")


def chart_end(episode: Episode, herd_end: int) -> int:
    """Where its chart ends: with the data or, once it is over, soon enough to show its start."""
    if episode.resolved_hour is None:
        return herd_end
    return min(herd_end, episode.raised_hour + 1 + _LONGEST_AFTER_H)


def departure_chart(episode: Episode, hers: Hours, rules: Rules, end: int) -> Chart | None:
    """A running total, as in the alert's sentence. None if she had no usual day when it was raised.

    `hers` holds her rows from `LOOKBACK_HOURS` before the alert up to `end`.
    """
    herd = Herd.of(hers, rules, episode.raised_hour, episode.raised_hour + 1)
    if not herd.cows:
        return None
    _, _, normal = next(Departures(herd).days())
    if not normal.days.any():
        return None
    window_h = min(int(episode.evidence.get("window_h") or rules.limits.heat_window_h), DAY_HOURS)
    start = end - _SHOWN_HOURS
    history = History.of(hers, rules, start - window_h + 1, end)
    usual_s = np.nan_to_num(normal.usual_s[:, 0, history.local_hour % DAY_HOURS])
    # An hour that she lacks counts as a usual one, and leaves a gap in the line.
    missing = np.isnan(history.budget_s)
    spent_h, usual_h = (
        sliding_sum(seconds, np.ones(window_h)) / HOUR_S
        for seconds in (np.where(missing, usual_s, history.budget_s), usual_s)
    )
    reach_h = _USUAL_SPREADS * normal.spread_s(window_h)[:, 0] / HOUR_S
    sign = Sign(str(episode.evidence.get("sign", Sign.RHYTHM)))
    when_raised = max(episode.raised_hour - start, 0)
    farthest = np.argmax(np.abs(spent_h - usual_h)[:, when_raised] / reach_h)
    zone = int(farthest) if sign is Sign.RHYTHM else MEANINGS[sign].zone
    line = np.where(missing[zone, window_h - 1 :], np.nan, spent_h[zone])
    band = (usual_h[zone] + [[-reach_h[zone]], [reach_h[zone]]]).clip(0, window_h)

    title = f"Hours {_DOING[zone]} in the last {window_h} h"
    pen = Pen(time_axis(start, end, rules.timezone), value_axis(title, line, band, steps=3))
    ends = np.arange(start, end) + 1
    is_since = (ends >= episode.onset_hour) & (ends <= (episode.resolved_hour or end) + 1)
    shapes = [
        Shape("band", pen.band(ends, *band), "Her usual"),
        Shape("line", pen.line(ends, line)),
        Shape("line alarm", pen.line(ends, np.where(is_since, line, np.nan)), "This alert"),
    ]
    return Chart(f"{title}, against her usual range", pen.x, pen.y, shapes)
