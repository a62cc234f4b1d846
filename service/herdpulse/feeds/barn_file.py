"""Reads the barn's layout: GeoJSON in metres, or a GEA CowView barn file."""

import json
from collections.abc import Callable
from pathlib import Path

from herdpulse.errors import InputError, TooLargeError
from herdpulse.feeds.geojson import barn_from_geojson
from herdpulse.feeds.header import NoHeaderError
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.parts import Source, names_of, open_parts
from herdpulse.feeds.text import read_text
from herdpulse.feeds.vendors.cowview_barn import read_cowview_barn
from herdpulse.pipeline.barn import Barn

MAX_BARN_CHARS = 16 * 2**20

_LONGEST_LIKELY_M = 1000


class NoLayoutError(InputError):
    """The content cannot be parsed as any format of barn."""


def read_barn(path: Path, note: Callable[[str], None] = lambda _: None) -> Barn:
    """Read a file. `note` is told each line to show the user, such as the zones chosen.

    Raises:
        InputError: The message names the file, the place and the cause.
    """
    try:
        return _read(path, ReadOptions(note=note))
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def parse_barn(content: bytes, note: Callable[[str], None] = lambda _: None) -> Barn:
    """The same as `read_barn`, for the content of an uploaded file."""
    return _read(content, ReadOptions(note=note))


def _read(source: Source, options: ReadOptions) -> Barn:
    text = _text(source, options)
    if text.lstrip().startswith(("{", "[")):
        barn = barn_from_geojson(_parse(text))
    else:
        try:
            barn = read_cowview_barn(text.encode(errors="replace"), options)
        except NoHeaderError:
            raise NoLayoutError(
                "not JSON, nor a CowView barn with the columns Unit, x1 to x4 and y1 to y4"
            ) from None
    if barn.extent_m > _LONGEST_LIKELY_M:
        options.note(f"the barn is {barn.extent_m:,.0f} m across: is its unit really metres?")
    return barn


def _text(source: Source, options: ReadOptions) -> str:
    whole = ""
    with open_parts(source) as parts:
        for part in parts:
            for text in read_text(part, options):
                if text.strip() and whole and part is not parts[0]:
                    raise InputError(f"it holds {names_of(parts)}: give the barn by itself")
                whole += text
                if len(whole) > MAX_BARN_CHARS:
                    raise TooLargeError(f"it is over the limit of {MAX_BARN_CHARS:,} characters")
    if not whole.strip():
        raise NoLayoutError("the file is empty")
    return whole


def _parse(text: str) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise NoLayoutError(f"not JSON: {error}") from None
    except (RecursionError, ValueError):
        raise TooLargeError("too deeply nested, or holds a number of thousands of digits") from None
