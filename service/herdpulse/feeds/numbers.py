"""Reads numbers written with a decimal point or a decimal comma."""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from herdpulse.arrays import Floats
from herdpulse.errors import InputError
from herdpulse.feeds.options import DecimalMark
from herdpulse.feeds.rows import Rows
from herdpulse.pipeline.rejects import Reason

_MARKS = {DecimalMark.POINT: (".", ","), DecimalMark.COMMA: (",", ".")}
"""The decimal mark, and the one that then groups thousands."""
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"


class NumberReader:
    """Reads the numbers of one table, learning its decimal mark from the cells that show it."""

    def __init__(self, mark: DecimalMark | None, note: Callable[[str], None] | None = None) -> None:
        self._mark = mark
        self._note = note

    def read(self, rows: Rows, roles: Sequence[str]) -> list[Floats]:
        """The numbers of each role. Refuses rows where one is missing or is no finite number.

        Raises:
            InputError: Nothing tells whether 1,234 is about one or about a thousand.
        """
        columns = [rows[role] for role in roles]
        if self._mark is None and any(c.str.contains(",", literal=True).any() for c in columns):
            self._mark = _find_mark(rows, columns)
        if self._mark is None and self._note and (doubtful := _doubtful_point(columns)):
            self._note(
                f"the point in {doubtful!r} was read as a decimal point; "
                "if it groups thousands, give --decimal-mark comma"
            )
        self._note = None  # The first batch is enough, and the search is not free.
        numbers = []
        for role, cells in zip(roles, columns, strict=True):
            values = self._parse(cells)
            if not (finite := np.isfinite(values)).all():
                absent = rows.missing(role) | np.isinf(values)
                rows.refuse(absent, Reason.NOT_FINITE, "has no value", role)
                rows.refuse(~finite, Reason.INVALID, "is not a number", role)
            numbers.append(np.where(finite, values, np.nan))
        return numbers

    def _parse(self, cells: pl.Series) -> Floats:
        if self._mark is not DecimalMark.COMMA:
            plain = cells.cast(pl.Float64, strict=False)
            if not plain.has_nulls():
                return plain.to_numpy()
        decimal, group = _MARKS[self._mark or DecimalMark.POINT]
        cell, gap = pl.col(cells.name), rf"[{group}\s'\u2019]"
        grouped = cell.str.contains(rf"^[+\-−]?[1-9]\d{{0,2}}({gap}\d{{3}})+([{decimal}]\d*)?$")
        tidy = pl.when(grouped).then(cell.str.replace_all(gap, "")).otherwise(cell)
        number = tidy.str.replace_many([decimal, "−"], [".", "-"]).cast(pl.Float64, strict=False)
        return cells.to_frame().select(number).to_series().to_numpy()


def _doubtful_point(columns: list[pl.Series]) -> str | None:
    """A cell such as 1.234, if it stands among whole numbers and no cell shows a decimal point."""
    cells = pl.concat(columns)
    pointed = cells.filter(cells.str.contains(".", literal=True))
    doubtful = 0 < len(pointed) < len(cells) and pointed.str.contains(_EITHER_WAY).all()
    return str(pointed[0]) if doubtful else None


def _find_mark(rows: Rows, columns: list[pl.Series]) -> DecimalMark | None:
    """The mark that most cells prove. None if the commas are in no number."""
    cells = pl.concat(columns)
    unsure = cells.str.contains(_EITHER_WAY)
    proofs = {
        mark: (cells.str.contains(rf"^[+\-−]?[\d\s{group}]*[{decimal}]\d+$") & ~unsure).sum()
        for mark, (decimal, group) in _MARKS.items()
    }
    if any(proofs.values()):
        return max(proofs, key=proofs.__getitem__)
    for at in (unsure & cells.str.contains(",", literal=True)).arg_true().head(1):
        raise InputError(
            f"{rows.place(at % len(rows.cells))}: the comma in {cells[at]!r} may mark decimals or "
            "thousands; give --decimal-mark comma or --decimal-mark point"
        )
    return None
