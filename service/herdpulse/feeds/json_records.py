"""Splits a body into JSON records, and says what is wrong with one that cannot be parsed."""

import codecs
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import msgspec

from herdpulse.errors import InputError
from herdpulse.pipeline.rejects import MAX_SAMPLE_CHARS, Reason

Record: TypeAlias = bytes | msgspec.Raw | None
"""The unparsed text of one record. None is a Kafka tombstone."""

UNREADABLE = (msgspec.DecodeError, ValueError, TypeError, RecursionError)
"""What msgspec raises for a record that does not fit."""

_split = msgspec.json.Decoder(list[msgspec.Raw]).decode


class RefusedError(InputError):
    """One record cannot be used. Those beside it still can."""

    def __init__(self, reason: Reason, detail: str) -> None:
        super().__init__(detail)
        self.reason = reason


@dataclass(frozen=True, slots=True)
class Body:
    """A body's records. `records[i]` is its `unit` ("line" or "message") number `numbers[i]`."""

    records: Sequence[Record]
    unit: str
    numbers: Sequence[int]


def split_body(body: bytes, wrapper: str | None = None) -> Body:
    """Find the records of one JSON value, an array of them, or one a line.

    The array may stand in an object, under the key `wrapper`.

    Raises:
        InputError: Nothing in the body is JSON.
    """
    body = body.removeprefix(codecs.BOM_UTF8)
    records: Sequence[Record]
    try:
        records = _split(body)
    except UNREADABLE:
        try:
            whole = _parse(body)
        except RefusedError as error:
            lines = {n: line for n, line in enumerate(body.splitlines(), 1) if line.strip()}
            if not any(map(_is_json, lines.values())):
                raise InputError(f"the body is {error}") from None
            return Body(list(lines.values()), "line", list(lines))
        if wrapper and type(whole) is dict and type(whole.get(wrapper)) is list:
            whole = whole[wrapper]
        # An array also gets here when it holds a bare NaN, which msgspec does not take for JSON.
        records = [json.dumps(item).encode() for item in whole] if type(whole) is list else [body]
    return Body(records, "message", range(1, len(records) + 1))


def parse_object(record: Record) -> dict[str, Any]:
    """Parse a record, allowing the bare `NaN` that many senders write. Raises `RefusedError`."""
    value = None if record is None else _parse(bytes(record))
    if value is None:
        raise RefusedError(Reason.NULL, "the record is null")
    if not isinstance(value, dict):
        raise RefusedError(Reason.INVALID, "the record is not a JSON object")
    return value


def excerpt(record: Record) -> str:
    """The start of a record, to show with its refusal."""
    return bytes(record or b"")[:MAX_SAMPLE_CHARS].decode(errors="backslashreplace")


def _parse(text: bytes) -> Any:
    try:
        return json.loads(text.removeprefix(codecs.BOM_UTF8).decode())
    except UnicodeDecodeError as error:
        raise RefusedError(Reason.NOT_UTF8, f"not UTF-8 at byte {error.start}") from None
    except json.JSONDecodeError as error:
        raise RefusedError(Reason.NOT_JSON, f"not JSON: {error}") from None
    except (RecursionError, ValueError):
        detail = "too deeply nested, or holds a number of thousands of digits"
        raise RefusedError(Reason.TOO_LARGE, detail) from None


def _is_json(text: bytes) -> bool:
    try:
        _parse(text)
    except RefusedError:
        return False
    return True
