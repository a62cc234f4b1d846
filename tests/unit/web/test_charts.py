from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.times import hour_of
from herdpulse.web.charts.days import actogram
from herdpulse.web.charts.drawing import Axis, Pen, value_axis
from herdpulse.web.charts.history import History
from herdpulse.web.charts.time_axis import time_axis
from tests.support.herds import MARCH_15, hours_of

PEN = Pen(Axis(0, 10, "x", ()), Axis(10, 0, "y", ()))


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([-828, 1512], ["−1,000", "0", "1,000", "2,000"]),
        ([3.1, np.nan, 4.9], ["3", "3.5", "4", "4.5", "5"]),
        ([7, 7], ["7", "7.5", "8"]),
        ([np.nan], ["0", "0.5", "1"]),
    ],
)
def test_an_axis_has_round_ticks_that_hold_every_value(values, labels):
    assert [tick.label for tick in value_axis("", values).ticks] == labels


def test_a_missing_hour_breaks_the_line_and_the_band():
    x, y = [0, 1, 2, 3], np.array([0, 5, np.nan, 10])
    assert PEN.line(x, y) == "M0,1000 100,500h0M300,0h0"
    assert PEN.band(x, y * 0, y) == "M0,1000 100,500 100,1000 0,1000zM300,0 300,1000z"


def test_midnights_follow_the_farms_clock_when_it_goes_forward():
    start = hour_of(datetime(2024, 3, 29, 23, tzinfo=UTC))
    axis = time_axis(start, start + 60, ZoneInfo("Europe/Paris"))
    assert sorted(tick.value - start for tick in axis.ticks if tick.ruled) == [0, 24, 47]


def test_the_actogram_puts_an_active_hour_in_its_local_column():
    activity = np.full(24, np.nan)
    activity[3] = 1500
    rules = Rules(ZoneInfo("Asia/Tokyo"))
    chart = actogram(History.of(hours_of(cow=activity), rules, MARCH_15, MARCH_15 + 24))
    (cell,) = [shape for shape in chart.shapes if shape.path]
    assert cell.legend == "Busiest"
    assert cell.path.startswith(f"M{chart.x.place(12.04):g} ")
