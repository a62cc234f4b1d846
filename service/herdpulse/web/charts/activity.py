"""A cow's hourly activity against her usual band, with the forecast, her alerts and her events."""

from collections.abc import Sequence
from datetime import datetime, time

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.pipeline.events import Event
from herdpulse.pipeline.forecast import Forecast
from herdpulse.pipeline.times import hour_of
from herdpulse.pipeline.usual_band import Band
from herdpulse.store.alerts import Alert
from herdpulse.web.charts.drawing import Chart, Flag, Pen, Shape, value_axis
from herdpulse.web.charts.history import History
from herdpulse.web.charts.time_axis import time_axis
from herdpulse.web.words import ALERTS, EVENTS

_SMOOTHING_H = 7


def activity_chart(
    history: History,
    usual: Band,
    ahead: Forecast | None,
    alerts: Sequence[Alert],
    events: Sequence[Event],
) -> Chart:
    """The chart of her `history` and its `usual` band, carried on as far as her forecast."""
    start, activity, timezone = history.start, history.activity, history.rules.timezone
    band = np.array([usual.low, usual.high])
    if ahead:
        band = np.hstack([band, [ahead.low, ahead.high]])
    end = start + band.shape[1]
    middles = np.arange(start, end) + 0.5
    past = middles[: len(activity)]
    levels = value_axis("Activity level, points", activity, band, steps=5)
    pen = Pen(time_axis(start, end, timezone), levels)

    shown = [alert for alert in alerts if start <= alert.episode.raised_hour < history.end]
    spells = np.reshape([_spell(alert, history.end) for alert in shown], (-1, 2))
    shapes = [
        Shape("band", pen.band(middles, *band), "Her usual range"),
        Shape("spell", pen.boxes(spells[:, 0], spells[:, 1], pen.y.first, pen.y.last)),
        Shape("line faint", pen.line(past, activity), "Each hour"),
        Shape("line bold", pen.line(past, _smoothed(activity)), f"{_SMOOTHING_H}-hour mean"),
        Shape("guide", pen.line(ahead.hour + 0.5, ahead.activity) if ahead else "", "Forecast"),
    ]
    flags = [Flag(hour_of(a.raised_at), "alert", ALERTS[a.episode.kind], "Alert") for a in shown]
    for event in events:
        noon = hour_of(datetime.combine(event.day, time(12), timezone))
        if start <= noon < end:
            flags.append(Flag(noon, "event", EVENTS[event.kind], "Recorded event"))
    return Chart("Her activity in each hour, against her usual range", pen.x, pen.y, shapes, flags)


def _smoothed(activity: Floats) -> Floats:
    """Single hours swing between lying and eating, and hide a change that lasts."""
    known, window = ~np.isnan(activity), np.ones(_SMOOTHING_H)
    total, count = (np.convolve(each, window, "same") for each in (np.nan_to_num(activity), known))
    return np.where(known, total / np.maximum(count, 1), np.nan)


def _spell(alert: Alert, end: int) -> tuple[int, int]:
    episode = alert.episode
    return episode.onset_hour, min(episode.signal_hours[-1] + 1, end)
