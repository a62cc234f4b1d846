"""Lines of CSV, with commas, semicolons, tabs or bars, as rows.

A line is a row unless its quotes plainly continue it. A general CSV parser would let one stray
quote swallow the rest of the file, and would lose the line numbers.
"""

import _csv
import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import polars as pl

from herdpulse.feeds.header import (
    Column,
    NoHeaderError,
    Role,
    explain_missing,
    find_columns,
    missing_roles,
)
from herdpulse.feeds.rows import Rows
from herdpulse.pipeline.rejects import Reason, Rejects

SEPARATORS = ",;\t|"
MAX_TITLE_LINES = 50
MAX_LINES_PER_ROW = 20


@dataclass(frozen=True, slots=True)
class Layout:
    """How a file's lines are cut into `width` cells. The rows follow `header_line`.

    In a `vendor`'s format, a row whose cell `marker` is not `marker` is of another kind.
    """

    separator: str
    width: int
    columns: Mapping[str, Column]
    header_line: int
    vendor: str | None = None
    marker: str | None = None


def find_layout(lines: pl.DataFrame, roles: Sequence[Role], chosen: Mapping[str, str]) -> Layout:
    """Find the header: the first line that, with some separator, names every column needed.

    Raises:
        NoHeaderError: There is none. The message describes the line that came closest.
    """
    near_misses = []
    for line, text in lines.head(MAX_TITLE_LINES).iter_rows():
        for separator in SEPARATORS:
            headers = cut(text.rstrip(separator + " "), separator) or [text]
            columns = find_columns(headers, roles, chosen)
            missing = missing_roles(columns, roles, chosen)
            if not missing:
                return Layout(separator, len(headers), columns, line)
            complaint = f"line {line}: {explain_missing(headers, missing)}"
            near_misses.append((len(missing), -len(headers), line, complaint))
    raise NoHeaderError(min(near_misses)[-1])


def read_rows(blocks: Iterable[pl.DataFrame], layout: Layout, rejects: Rejects) -> Iterator[Rows]:
    """Cut each block of lines into rows. Blank rows are passed over."""
    separator = layout.separator
    cell = rf'(?:[^"{separator}]*|"[^"{separator}]*")'
    idle_quotes = rf"^{cell}(?:[{separator}]{cell})*$"
    text = pl.col("text")
    for block in blocks:
        lines = block.filter(pl.col("line") > layout.header_line)
        quoted = lines.clear()
        if lines["text"].str.contains('"', literal=True).any():
            quoted = lines.filter(~text.str.contains(idle_quotes))
        table = lines.with_columns(
            cells=text.str.replace_all('"', "", literal=True)
            .str.strip_chars_end(separator + " \t\x1a")
            .str.split(separator)
        )
        if len(quoted):
            table = _with_quoted_rows(table, quoted["line"], layout)
        # A table of one column writes an empty cell as "", to tell it from a blank line.
        filled = (pl.col("cells") != [""]) | ((text == '""') & (layout.width == 1))
        table = table.filter(filled).select(
            "line",
            "text",
            pl.col("cells").list.len().alias("width"),
            *(
                pl.col("cells").list.get(column.index, null_on_oob=True).alias(role)
                for role, column in layout.columns.items()
            ),
        )
        rows = Rows(table, layout.columns, rejects, vendor=layout.vendor)
        if layout.marker:
            other = rows["marker"].str.to_uppercase() != layout.marker
            rows.refuse(other.to_numpy(), Reason.INVALID, f"is not {layout.marker}", "marker")
            # Without this, a row cut off in the middle of a number would pass.
            why = f"fewer cells than the table's {layout.width}"
            rows.refuse((table["width"] < layout.width).to_numpy(), Reason.INVALID, why)
        why = f"more cells than the table's {layout.width}"
        rows.refuse((table["width"] > layout.width).to_numpy(), Reason.INVALID, why)
        yield rows


def _with_quoted_rows(table: pl.DataFrame, quoted: pl.Series, layout: Layout) -> pl.DataFrame:
    """Cut anew the `quoted` lines, whose quotes hide a separator, a quote or a line end."""
    texts, first_line = table["text"].to_list(), table["line"][0]
    recut: dict[int, list[str]] = {}
    for line in quoted:
        if line in recut:
            continue
        at = line - first_line
        cells, length = _quoted_row(texts[at : at + MAX_LINES_PER_ROW], layout)
        recut |= {line: cells} | {line + more: [""] for more in range(1, length)}
    anew = pl.DataFrame(
        {"line": list(recut), "recut": list(recut.values())},
        {"line": pl.Int64, "recut": pl.List(pl.String)},
    )
    joined = table.join(anew, on="line", how="left", maintain_order="left")
    return joined.select("line", "text", cells=pl.coalesce("recut", "cells"))


def _quoted_row(texts: list[str], layout: Layout) -> tuple[list[str], int]:
    """The cells of the row that starts `texts`, and how many lines it takes."""
    cells, length = cut(texts[0], layout.separator), 1
    if cells is None:
        reader = _reader(chain(texts[:1], _continuations(texts[1:], layout)), layout.separator)
        try:
            cells, length = next(reader), reader.line_num
        except csv.Error:
            cells = texts[0].split(layout.separator)
    while len(cells) > 1 and not cells[-1].strip():
        cells.pop()
    return cells, length


def _continuations(texts: list[str], layout: Layout) -> Iterator[str]:
    """The lines up to the first that is plainly a row of its own."""
    for text in texts:
        if '"' not in text and text.count(layout.separator) >= layout.width - 1:
            return
        yield text


def cut(text: str, separator: str) -> list[str] | None:
    """One line's cells; None if its quotes do not close."""
    try:
        return next(_reader([text], separator))
    except csv.Error:
        return None


def _reader(texts: Iterable[str], separator: str) -> _csv.Reader:
    lines = (f"{text.rstrip(' ')}\n" for text in texts)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
