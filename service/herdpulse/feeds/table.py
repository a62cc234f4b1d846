"""The one reader behind every table: CSV, JSON Lines or a sheet in, batches of `Rows` out."""

import re
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import TypeAlias

import polars as pl

from herdpulse.errors import InputError
from herdpulse.feeds.delimited import MAX_TITLE_LINES, Layout, find_layout, read_rows
from herdpulse.feeds.header import Column, Role, explain_missing, find_columns, missing_roles
from herdpulse.feeds.json_records import RefusedError, parse_object
from herdpulse.feeds.json_rows import json_rows
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.parts import Part, Source, names_of, open_parts
from herdpulse.feeds.rows import Rows
from herdpulse.feeds.text import read_lines
from herdpulse.pipeline.rejects import Rejects

Recogniser: TypeAlias = Callable[[pl.DataFrame], Layout | None]
"""Is shown a table's first lines before a header is sought. None leaves it to the header."""

_JSON_START = re.compile(r"\s*(\{|\[\s*(\{|$))")
_MAX_PARTS_TRIED = 50


@dataclass(frozen=True, slots=True)
class Table:
    """A file and the roles wanted of it. Each iteration streams it from the start."""

    source: Source
    roles: Sequence[Role]
    options: ReadOptions
    rejects: Rejects = field(default_factory=Rejects)
    progress: Callable[[float], None] | None = None
    recognise: Recogniser | None = None

    def __iter__(self) -> Iterator[Rows]:
        names = [role.name for role in self.roles]
        for name in self.options.columns.keys() - names:
            raise InputError(f"--column {name}=...: the role must be one of {', '.join(names)}")
        with open_parts(self.source, self.options.part) as parts:
            yield from self._read_part(parts[0] if len(parts) == 1 else self._choose(parts))

    def preview(self, role: str) -> Iterator[pl.Series]:
        """A role's cells from a separate, silent pass; nothing if the file is a pipe."""
        if isinstance(self.source, bytes) or self.source.is_file():
            for rows in self._silent():
                yield rows[role]

    def _silent(self) -> "Table":
        options = replace(self.options, note=lambda _: None)
        return replace(self, options=options, rejects=Rejects(), progress=None)

    def _choose(self, parts: list[Part]) -> Part:
        """The only sheet or member that holds such a table."""
        option = parts[0].option
        fitting, faults = [], []
        for part in islice(parts, _MAX_PARTS_TRIED):
            try:
                with closing(self._silent()._read_part(part)) as batches:
                    fitting += [part] if next(batches, None) else []
            except InputError as error:
                faults.append(f"; in {part.name!r}, {error}")
        if len(fitting) > 1 or len(parts) > _MAX_PARTS_TRIED:
            raise InputError(f"it holds {names_of(fitting or parts)}: choose one with {option}")
        if not fitting:
            raise InputError(f"none of {names_of(parts)} holds the table{''.join(faults[:1])}")
        self.options.note(f"of {names_of(parts)}, only {fitting[0].name!r} was read; see {option}")
        return fitting[0]

    def _read_part(self, part: Part) -> Generator[Rows, None, None]:
        with closing(read_lines(part, self.options, self.progress)) as blocks:
            for block in blocks:
                if len(start := _not_blank(block)):
                    batches = self._read(start, chain([block], blocks))
                    yield from (rows for rows in batches if len(rows.cells))
                    return
        raise InputError("the file is empty")

    def _read(self, start: pl.DataFrame, blocks: Iterator[pl.DataFrame]) -> Iterator[Rows]:
        if not _JSON_START.match(start["text"][0]):
            layout = self.recognise(start) if self.recognise else None
            layout = layout or find_layout(start, self.roles, self.options.columns)
            yield from read_rows(blocks, layout, self.rejects)
            return
        columns = _json_columns(start, self.roles, self.options.columns)
        for block in blocks:
            records = _not_blank(block).with_columns(pl.col("text").cast(pl.Binary))
            yield json_rows(records.iter_rows(), columns, self.rejects)


@contextmanager
def open_table(
    path: Path,
    roles: Sequence[Role],
    options: ReadOptions,
    rejects: Rejects,
    progress: Callable[[float], None] | None = None,
    recognise: Recogniser | None = None,
) -> Iterator[Table]:
    """A table whose errors name the file, and whose refusals end up in `rejects`."""
    table = Table(path, roles, options, Rejects(), progress, recognise)
    try:
        yield table
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    finally:
        rejects.update(table.rejects)


def check_some_used(used: int, rejects: Rejects) -> None:
    """Raise `InputError` if a table had rows and every one was refused."""
    if not used and rejects.total:
        [(reason, _)] = rejects.counts.most_common(1)
        raise InputError(f"no row can be used; {rejects.samples[reason][0].detail}")


def _not_blank(lines: pl.DataFrame) -> pl.DataFrame:
    return lines.filter(pl.col("text").str.contains(r"\S"))


def _json_columns(
    lines: pl.DataFrame, roles: Sequence[Role], chosen: Mapping[str, str]
) -> dict[str, Column]:
    """The columns among the keys of the first records."""
    keys: dict[str, object] = {}
    for text in lines["text"].head(MAX_TITLE_LINES):
        with suppress(RefusedError):
            keys |= parse_object(text.encode())
    if not keys:
        raise InputError(f"line {lines['line'][0]}: expected CSV, or one JSON object on each line")
    columns = find_columns(list(keys), roles, chosen)
    if missing := missing_roles(columns, roles, chosen):
        raise InputError(explain_missing(list(keys), missing))
    return columns
