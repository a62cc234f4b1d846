"""Hours, scores and alerts as CSV: UTF-8, times in UTC, an empty cell where there is no value.

Each batch is sorted by cow and time. Pass batches in the order of their cows to sort the whole.
"""

from collections.abc import Iterable, Sequence
from typing import IO

import numpy as np
import polars as pl

from herdpulse.arrays import Floats, Ints
from herdpulse.feeds.spreadsheet import guard
from herdpulse.pipeline.alerts import Episode
from herdpulse.pipeline.hours import Hours, Weights
from herdpulse.pipeline.scores import Scores
from herdpulse.pipeline.times import HOUR_S, start_of

DECIMALS = 6
"""Of computed values. Seconds are written in full, so that they import back unchanged."""

_TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"
_HOURS = ("cow", "hour", "rest_s", "alley_s", "eat_s", "activity", "usable")
_SCORES = (
    *("cow", "hour", "fbat", "fbat_aligned", "probability", "forecast", "filled_hours"),
    *("posterior", "trend"),
)
_ALERTS = ("id", "cow", "kind", "raised_at", "resolved_at", "summary", "priority", "onset_at")


def write_hours(out: IO[bytes], batches: Iterable[Hours], weights: Weights) -> None:
    """Write time budgets, with the activity level that `weights` give."""
    _write_header(out, _HOURS)
    for hours in batches:
        values = [
            *map(_in_full, (hours.rest_s, hours.alley_s, hours.eat_s)),
            _rounded(hours.activity(weights)),
            pl.Series(hours.usable).cast(pl.Int8),
        ]
        _write_cow_hours(out, hours.cows, hours.cow, hours.hour, values)


def write_scores(out: IO[bytes], batches: Iterable[Scores]) -> None:
    """Write the detectors' scores."""
    _write_header(out, _SCORES)
    for scores in batches:
        values = [_rounded(getattr(scores, name)) for name in _SCORES[2:]]
        _write_cow_hours(out, scores.cows, scores.cow, scores.hour, values)


def write_alerts(out: IO[bytes], alerts: Iterable[tuple[int, Episode]]) -> None:
    """Write alerts, each given with its id. Those of the whole herd come first."""
    _write_header(out, _ALERTS)
    rows = [
        (
            str(alert_id),
            guard(episode.cow) if episode.cow else None,
            episode.kind.value,
            _time(episode.raised_hour + 1),
            None if episode.resolved_hour is None else _time(episode.resolved_hour + 1),
            guard(episode.summary) or None,
            episode.priority.value,
            _time(episode.onset_hour),
        )
        for alert_id, episode in sorted(alerts, key=lambda a: (a[1].cow or "", a[1].raised_hour))
    ]
    _write_rows(out, pl.DataFrame(rows, dict.fromkeys(_ALERTS, pl.String), orient="row"))


def _write_header(out: IO[bytes], names: Sequence[str]) -> None:
    out.write(f"{','.join(names)}\n".encode())


def _write_cow_hours(
    out: IO[bytes], cows: Sequence[str], cow: Ints, hour: Ints, values: list[pl.Series]
) -> None:
    rank = np.argsort(np.argsort(np.array(cows, dtype=object)))
    columns = [
        pl.Series([guard(name) for name in cows], dtype=pl.String).gather(cow),
        pl.Series(hour * (HOUR_S * 1000)).cast(pl.Datetime("ms")),
        *values,
    ]
    table = pl.DataFrame({str(index): column for index, column in enumerate(columns)})
    _write_rows(out, table[np.lexsort((hour, rank[cow]))])


def _write_rows(out: IO[bytes], table: pl.DataFrame) -> None:
    # Writing to `out` ourselves keeps the order with its buffer, and lets a closed pipe raise
    # the BrokenPipeError that callers expect.
    for part in table.iter_slices(100_000):
        text = part.write_csv(
            include_header=False, datetime_format=_TIME_FORMAT, float_scientific=False
        )
        out.write(text.encode())


def _in_full(values: Floats) -> pl.Series:
    return pl.Series(values).cast(pl.String).str.strip_suffix(".0")


def _rounded(values: Floats) -> pl.Series:
    return pl.Series(np.round(values, DECIMALS) + 0.0, nan_to_null=True)  # + 0.0 turns -0 into 0.


def _time(hour: int) -> str:
    return start_of(hour).strftime(_TIME_FORMAT)
