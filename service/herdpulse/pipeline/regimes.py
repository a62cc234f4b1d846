"""A cow's regimes, her peaks and troughs, and her local trends: her signal cut into periods."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from herdpulse.arrays import Floats
from herdpulse.methods.segmentation import Criterion, Method, Segment, algebraic_trend, segment
from herdpulse.pipeline.regime_words import regime_summaries
from herdpulse.pipeline.signals import CowSignal, Step

SHORTEST_REGIME_DAYS = 5
"""A shorter change is an episode, and the alerts' business."""

_ODD_DAY_SDS = 3.0
_SD_PER_STEP = 1.4826 / np.sqrt(2)
"""From the median size of a day-to-day step to the deviation of Gaussian noise."""

_PEAK_WINDOW_HOURS = 7
_PEAK_THRESHOLD_SDS = 0.02


@dataclass(frozen=True, slots=True)
class CowSegment:
    """The hours from `start_hour` up to `end_hour`, their line, and for a regime its `summary`."""

    start_hour: int
    end_hour: int
    line: Segment
    summary: str | None = None


def usual_step(method: Method) -> Step:
    """Peaks and troughs come within the day. To the other methods, that rhythm hides the trend."""
    return Step.HOUR if method is Method.EXTREMA else Step.DAY


def cow_segments(
    signal: CowSignal, method: Method, criterion: Criterion | None = None
) -> list[CowSegment]:
    """Her segments, oldest first. They cover her signal, and there are none if it is empty."""
    if not len(signal.values):
        return []
    if (method, signal.step, criterion) == (Method.HETEROSKEDASTIC, Step.DAY, None):
        return regimes(signal)
    if (method, signal.step, criterion) == (Method.EXTREMA, Step.HOUR, None):
        lines = _daily_peaks(signal.values)
    else:
        lines = segment(signal.values, method, criterion=criterion)
    return [CowSegment(*_hours(signal, line), line) for line in lines]


def regimes(daily: CowSignal) -> list[CowSegment]:
    """The lasting regimes of a signal by the day, each with a sentence on what changed."""
    if not len(daily.values):
        return []
    values = _without_odd_days(daily.values)
    lines = segment(values, Method.HETEROSKEDASTIC, shortest=SHORTEST_REGIME_DAYS)
    return [
        CowSegment(*_hours(daily, line), line, summary)
        for line, summary in zip(lines, regime_summaries(daily, lines), strict=True)
    ]


def _hours(signal: CowSignal, line: Segment) -> tuple[int, int]:
    return int(signal.bounds[line.start]), int(signal.bounds[line.end])


def _daily_peaks(hourly: Floats) -> list[Segment]:
    """The default window would take her daily rhythm for noise, and raw hours peak at each meal."""
    trend = algebraic_trend(hourly, window=_PEAK_WINDOW_HOURS).trend
    trend = np.where(np.isnan(trend), hourly, trend)  # An hour alone among gaps is its own trend.
    threshold = _PEAK_THRESHOLD_SDS * float(np.nanstd(hourly))
    return segment(trend, Method.EXTREMA, window=_PEAK_WINDOW_HOURS, threshold=threshold or None)


def _without_odd_days(values: Floats) -> Floats:
    """A heat or a day of handling would pass for an irregular spell, so it becomes a gap."""
    day = np.flatnonzero(~np.isnan(values))
    if len(day) < 2 * SHORTEST_REGIME_DAYS:
        return values
    known = values[day]
    around = median_filter(known, SHORTEST_REGIME_DAYS, mode="mirror")
    # The noise is that of the days nearby, so that a spell that is irregular throughout stays so.
    steps = np.abs(np.diff(known, prepend=known[1]))
    nearby = median_filter(steps, 2 * SHORTEST_REGIME_DAYS - 1, mode="mirror")
    noise = np.maximum(nearby, np.median(steps)) * _SD_PER_STEP
    kept = values.copy()
    kept[day[np.abs(known - around) > _ODD_DAY_SDS * noise]] = np.nan
    return kept
