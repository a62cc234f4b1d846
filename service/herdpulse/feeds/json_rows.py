"""JSON objects as the rows of a table, their keys as its header."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any

import msgspec
import polars as pl

from herdpulse.feeds.header import Column
from herdpulse.feeds.json_records import UNREADABLE, Record, RefusedError, excerpt, parse_object
from herdpulse.feeds.rows import Rows
from herdpulse.pipeline.rejects import Reason, Rejects, Sample

MAX_CELL_CHARS = 200
"""No name, time or number is longer, and a frame would repeat a huge one for every tag."""

_decode_object = msgspec.json.Decoder(dict[str, Any]).decode


def json_rows(
    records: Iterable[tuple[int, Record]],
    columns: Mapping[str, Column],
    rejects: Rejects,
    unit: str = "line",
) -> Rows:
    """Tabulate numbered records. A frame, whose tag is a list, gives a row for each tag."""
    keys = [column.header for column in columns.values()]
    name_keys = [columns[role].header for role in ("cow", "tag") if role in columns]
    table: list[tuple[int | str | None, ...]] = []
    for number, record in records:
        text = excerpt(record)
        try:
            fields = _parse(record)
            if any(type(fields.get(key)) is bool for key in name_keys):
                raise RefusedError(Reason.INVALID, "true or false is no name")
            values = [fields.get(key) for key in keys]
            is_frame = "tag" in columns and type(fields.get(columns["tag"].header)) is list
            rows = _spread(values) if is_frame else [values]
        except RefusedError as error:
            rejects.add(error.reason, 1, [Sample(f"{unit} {number}: {error}", text)])
        else:
            table.extend((number, text, *map(_cell, row)) for row in rows)
    schema = {"line": pl.Int64, "text": pl.String} | dict.fromkeys(columns, pl.String)
    return Rows(pl.DataFrame(table, schema, orient="row"), columns, rejects, unit)


def _parse(record: Record) -> dict[str, Any]:
    try:
        return _decode_object(record or b"null")
    except UNREADABLE:
        return parse_object(record)


def _spread(values: Sequence[Any]) -> Iterable[Sequence[Any]]:
    lengths = {len(value) for value in values if type(value) is list}
    if len(lengths) > 1:
        raise RefusedError(Reason.INVALID, "its lists differ in length")
    return zip(*(v if type(v) is list else repeat(v) for v in values), strict=False)


def _cell(value: object) -> str | None:
    """A string, number or truth value as text. Anything else counts as missing."""
    if type(value) is str and len(value) <= MAX_CELL_CHARS:
        return value.encode(errors="surrogatepass").decode(errors="replace")
    return str(value) if isinstance(value, int | float) else None
