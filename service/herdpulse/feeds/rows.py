"""A batch of a table's rows, still as text, and the refusal of those that cannot be used."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from herdpulse.arrays import Bools, Ints
from herdpulse.feeds.encoding import UNDECODABLE
from herdpulse.feeds.header import Column
from herdpulse.feeds.spreadsheet import MISSING, ROUNDED, WAS_ROUNDED, unguard
from herdpulse.pipeline.names import MAX_NAME_CHARS, is_name
from herdpulse.pipeline.rejects import Reason, Rejects, Sample


@dataclass(slots=True)
class Rows:
    """Rows of which each check refuses some. A row is refused once, for its first fault.

    Attributes:
        cells: Text under each role's name, with the row's number as `line` and its `text`.
        columns: The roles that the table has.
        unit: What `line` counts.
        vendor: The name of the vendor's format, if the table is in one.
        good: The rows not refused so far.
    """

    cells: pl.DataFrame
    columns: Mapping[str, Column]
    rejects: Rejects
    unit: str = "line"
    vendor: str | None = None
    good: Bools = field(init=False)

    def __post_init__(self) -> None:
        self.good = np.ones(len(self.cells), np.bool_)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __getitem__(self, role: str) -> pl.Series:
        """A role's cells, trimmed. An absent cell is empty."""
        return self.cells[role].fill_null("").str.strip_chars()

    def place(self, row: int) -> str:
        """Where a row stands, as in "line 12"."""
        return f"{self.unit} {self.cells['line'][row]}"

    def refuse(self, bad: Bools, reason: Reason, why: str, role: str | None = None) -> None:
        """Refuse the `bad` rows. The samples quote the cell of `role`, if one is given."""
        rows = np.flatnonzero(bad & self.good)
        self.good[rows] = False
        self.rejects.add(reason, len(rows), self._samples(rows, why, role))

    def missing(self, role: str) -> Bools:
        """The rows whose cell is empty, or says that it has no value."""
        return self[role].str.to_lowercase().is_in(list(MISSING)).to_numpy()

    @contextmanager
    def excusing(self, some: Bools) -> Iterator[None]:
        """Meanwhile, no check refuses these rows."""
        excused = some & self.good
        self.good[excused] = False
        yield
        self.good[excused] = True

    def distinct(self, role: str) -> tuple[list[str], Ints]:
        """What a role's cells say, each text once and a missing one empty, and each row's index."""
        cells, codes = factorise(self.cells[role].fill_null(""))
        index: dict[str, int] = {}
        merged = [index.setdefault(unguard(cell), len(index)) for cell in cells]
        return list(index), np.array(merged, np.int64)[codes]

    def names(self, role: str) -> tuple[list[str], Ints]:
        """The valid names of cows or tags, and each row's index. Refuses rows that have none."""
        texts, codes = self.distinct(role)
        damaged = np.array([UNDECODABLE in text for text in texts], np.bool_)
        self.refuse(damaged[codes], Reason.NOT_UTF8, "has a damaged letter; see --encoding", role)
        rounded = pl.Series(texts, dtype=pl.String).str.contains(ROUNDED).to_numpy()
        self.refuse(rounded[codes], Reason.INVALID, WAS_ROUNDED, role)
        valid = np.array([is_name(text) for text in texts], np.bool_) & ~damaged & ~rounded
        why = f"is no name: use 1 to {MAX_NAME_CHARS} characters and no control character"
        self.refuse(~valid[codes], Reason.INVALID, why, role)
        names = [text for text, keep in zip(texts, valid, strict=True) if keep]
        return names, (np.cumsum(valid) - 1)[codes]

    def _samples(self, rows: Ints, why: str, role: str | None) -> Iterator[Sample]:
        for row in map(int, rows):
            cell = (
                f"{self.columns[role].header} {(self.cells[role][row] or '')[:40]!r} "
                if role
                else ""
            )
            yield Sample(f"{self.place(row)}: {cell}{why}", self.cells["text"][row])


def factorise(cells: pl.Series) -> tuple[pl.Series, Ints]:
    """The distinct cells in order of appearance, and each cell's index among them."""
    distinct = cells.unique(maintain_order=True)
    codes = cells.replace_strict(distinct, pl.int_range(len(distinct), eager=True))
    return distinct, codes.cast(pl.Int64).to_numpy()
