"""A cow's days side by side: her time budget, and her actogram."""

import math
from datetime import date, timedelta

import numpy as np

from herdpulse.arrays import Ints
from herdpulse.pipeline.times import HOUR_S
from herdpulse.pipeline.wall_clock import DAY_HOURS
from herdpulse.web.charts.drawing import Axis, Chart, Pen, Shape, Tick
from herdpulse.web.charts.history import History
from herdpulse.web.charts.time_axis import day_axis
from herdpulse.web.words import ZONES

BUDGET_DAYS = 14
ACTOGRAM_DAYS = 28

_LEVELS = ("Resting", "Quiet", "Mixed", "Busy", "Busiest")
_LEAST_DAYS = 7
"""A new cow's few days keep the size that they will have in her first week."""


def budget_chart(history: History) -> Chart:
    """Her hours in each zone, stacked by the day. Eating lies lowest, where a fall is plainest."""
    days, budget_s = history.last_days(history.budget_s, BUDGET_DAYS)
    spent_h = np.nansum(budget_s, axis=-1)[::-1] / HOUR_S
    ticks = [Tick(hours, str(hours)) for hours in range(0, DAY_HOURS + 1, 6)]
    first = min(days[0], days[-1] + 1 - _LEAST_DAYS)
    pen = Pen(
        Axis(first, days[-1] + 1, "Day", _day_ticks(days, most=4)),
        Axis(DAY_HOURS, 0, "Hours a day", ticks),
    )
    tops = spent_h.cumsum(axis=0)
    shapes = [
        Shape(zone, pen.boxes(days + 0.14, days + 0.86, top - hours, top), ZONES[zone])
        for zone, hours, top in zip(reversed(ZONES), spent_h, tops, strict=True)
    ]
    return Chart("Her resting, alley and eating time on each day", pen.x, pen.y, shapes[::-1])


def actogram(history: History) -> Chart:
    """A row for each day and a cell for each hour, shaded by her activity level."""
    days, activity = history.last_days(history.activity, ACTOGRAM_DAYS)
    weights = history.rules.weights
    extremes = HOUR_S * np.array([weights.rest, weights.alley, weights.eat])
    edges = np.linspace(extremes.min(), extremes.max(), len(_LEVELS) + 1)[1:-1]
    level = np.where(np.isnan(activity), -1, np.digitize(activity, edges))
    end = max(days[-1] + 1, days[0] + _LEAST_DAYS)
    pen = Pen(day_axis(), Axis(days[0], end, "Day", _day_ticks(days, most=7)))
    shapes = []
    for number, name in enumerate(_LEVELS):
        row, hour = np.nonzero(level == number)
        cells = pen.boxes(hour + 0.04, hour + 0.96, days[row] + 0.06, days[row] + 0.94)
        shapes.append(Shape(f"level-{number}", cells, name))
    return Chart("Her activity in each hour of each day", pen.x, pen.y, shapes)


def _day_ticks(days: Ints, most: int) -> list[Tick]:
    chosen = days[:: -math.ceil(max(len(days), _LEAST_DAYS) / most)].tolist()
    dates = (date(1970, 1, 1) + timedelta(day) for day in chosen)
    return [
        Tick(day + 0.5, f"{shown.day} {shown:%b}", ruled=False)
        for day, shown in zip(chosen, dates, strict=True)
    ]
