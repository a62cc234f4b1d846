"""Finds the column of numbers in a table of which nothing is known, not even if it has a header."""

import re
from collections import Counter
from collections.abc import Sequence

import polars as pl

from herdpulse.errors import InputError
from herdpulse.feeds.delimited import Layout, cut
from herdpulse.feeds.header import Column, plain
from herdpulse.feeds.options import DecimalMark, ReadOptions
from herdpulse.feeds.spreadsheet import MISSING

ROLE = "value"

_SAMPLE_LINES = 1000
_ONE_COLUMN = "\x1f"
"""A separator that no table uses."""
_NUMBER = re.compile(
    r"[+\-−]?(?:[0-9][0-9\s.,'\u2019]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?", re.IGNORECASE
)
_ONE_NUMBER_WITH_COMMAS = re.compile(
    r"[+\-−]?(?:[0-9]+(?:[.\s][0-9]{3})*,[0-9]+(?:e[+-]?[0-9]+)?"
    r"|[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?)",
    re.IGNORECASE,
)
_DOTTED_DATE = re.compile(r"[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{2,4}")
_DATE_OR_FAULT = re.compile(r"(?i)[0-9]+[-/.:][0-9]|#[a-z/0]+[!?]$|[+-]?inf(inity)?$")
_LABELS = frozenset(
    {"", "index", "row", "t", "time", "timestamp", "date", "day", "hour", "id", "cow", "tag"}
)
"""Headers of columns that number the rows, or say whose they are."""


def series_layout(lines: pl.DataFrame, column: str | None, options: ReadOptions) -> Layout:
    """Where the series is. `column` is a header, or else a column's number, from 1.

    Raises:
        InputError: No column, or more than one, could be the series.
    """
    numbers, texts = (lines[name].head(_SAMPLE_LINES).to_list() for name in ("line", "text"))
    separator = _separator(texts, column, options)
    rows = [[cell.strip() for cell in cut(text, separator) or [text]] for text in texts]
    numeric = _numeric_columns(rows)
    first = next((at for at, row in enumerate(rows) if _is_data(row, numeric)), 1)
    above = next((at for at in reversed(range(first)) if _may_be_header(rows[at])), None)
    headers = [] if above is None else rows[above]
    if len(headers) <= max(numeric, default=0) and column not in headers:
        headers = []  # Too short for a header, so a title.
    width = max(len(headers), Counter(map(len, rows[first:] or rows)).most_common(1)[0][0])
    names = [*headers, *[""] * (width - len(headers))]
    index = _named(column, names) if column else _only(numeric, names, options)
    found = Column(index, names[index] or f"column {index + 1}", None)
    return Layout(separator, width, {ROLE: found}, 0 if above is None else numbers[above])


def _separator(texts: list[str], column: str | None, options: ReadOptions) -> str:
    bare = [re.sub(r'"[^"]*"', "?", text).strip(" ") for text in texts]
    for separator in "\t;|":
        if 2 * sum(separator in text for text in bare) > len(bare):
            return separator
    first = next((at for at, text in enumerate(bare) if _NUMBER.fullmatch(text)), None)
    with_commas = [text for text in bare[first:] if "," in text]
    if not with_commas:
        return _ONE_COLUMN
    if first is None or not all(map(_ONE_NUMBER_WITH_COMMAS.fullmatch, with_commas)):
        return ","
    # Every line could be one number with a comma in it, or two numbers.
    if options.decimal_mark is DecimalMark.COMMA or (first and "," not in bare[first - 1]):
        return _ONE_COLUMN
    if len(with_commas) < len(bare) - first:
        return _ONE_COLUMN
    if first or column:
        return ","
    raise InputError(
        f"{with_commas[0][:40]!r} may be one number or two; "
        "give --decimal-mark comma, or choose with --column 1 or --column 2"
    )


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and not _DOTTED_DATE.fullmatch(cell)


def _numeric_columns(rows: Sequence[list[str]]) -> list[int]:
    """The columns in which, from the first number on, numbers outweigh words."""
    balance: dict[int, int] = {}
    for row in rows:
        for index, cell in enumerate(row):
            if _is_number(cell):
                balance[index] = balance.get(index, 0) + 1
            elif index in balance and cell.lower() not in MISSING:
                balance[index] -= 1
    return sorted(index for index, surplus in balance.items() if surplus > 0)


def _is_data(row: list[str], numeric: list[int]) -> bool:
    cells = [row[index] for index in numeric if index < len(row)]
    return any(cells) and all(_is_number(cell) or cell.lower() in MISSING for cell in cells)


def _may_be_header(row: list[str]) -> bool:
    """A first row with a damaged value must not pass for one, which would shift every row."""
    return any(row) and not any(map(_DATE_OR_FAULT.match, row))


def _named(column: str, names: list[str]) -> int:
    exact = [index for index, name in enumerate(names) if name == column]
    alike = [index for index, name in enumerate(names) if name and plain(name) == plain(column)]
    numbered = [index for index in range(len(names)) if column == str(index + 1)]
    found = exact or alike or numbered
    if len(found) != 1:
        problem = "several columns are" if found else "no column is"
        raise InputError(
            f"{problem} called {column!r}; give --column one of {_listed(range(len(names)), names)}"
        )
    return found[0]


def _only(numeric: list[int], names: list[str], options: ReadOptions) -> int:
    numeric = [index for index in numeric if index < len(names)]
    if not numeric:
        raise InputError("no column holds numbers")
    likely = [index for index in numeric if plain(names[index]) not in _LABELS] or numeric
    if len(likely) > 1:
        raise InputError(
            f"several columns hold numbers; give --column one of {_listed(numeric, names)}"
        )
    if len(numeric) > 1:
        options.note(f"the series is column {names[likely[0]]!r}; --column chooses another")
    return likely[0]


def _listed(indices: Sequence[int], names: list[str]) -> str:
    return ", ".join(repr(names[i][:30]) if names[i] else str(i + 1) for i in indices[:30])
