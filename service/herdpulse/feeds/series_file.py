"""Reads one column of numbers from any table."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from herdpulse.arrays import Floats
from herdpulse.errors import InputError
from herdpulse.feeds.header import Role
from herdpulse.feeds.numbers import NumberReader
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.series_layout import ROLE, series_layout
from herdpulse.feeds.table import check_some_used, open_table
from herdpulse.pipeline.rejects import Reason, Rejects

_SUM_ROW = r'(?i)^[\s"]*(total|sum)\b'


def read_series(
    path: Path,
    column: str | None = None,
    options: ReadOptions | None = None,
    rejects: Rejects | None = None,
) -> Floats:
    """A value for each data row, so that row numbers hold. Blank lines are no rows.

    `column` is a header, or a column's number from 1; None takes the only column of numbers. A
    missing value is NaN. So is a cell that is no number, which is also added to `rejects`.

    Raises:
        InputError: The file is unreadable, holds no number, or leaves the column in doubt.
    """
    options = replace(options or ReadOptions(), columns={ROLE: column} if column else {})
    numbers, parts = NumberReader(options.decimal_mark, options.note), [np.empty(0)]
    layout = partial(series_layout, column=column, options=options)
    roles = [Role(ROLE, ROLE)]
    with open_table(path, roles, options, rejects or Rejects(), recognise=layout) as table:
        for rows in table:
            is_sum = rows.cells["text"].str.contains(_SUM_ROW).to_numpy()
            rows.refuse(is_sum, Reason.INVALID, "a total is no part of the series")
            with rows.excusing(rows.missing(ROLE)):
                [values] = numbers.read(rows, [ROLE])
            parts.append(np.where(rows.good, values, np.nan))
        series = np.concatenate(parts)
        if np.isnan(series).all():
            check_some_used(0, table.rejects)
            raise InputError("the column holds no number")
    return series
