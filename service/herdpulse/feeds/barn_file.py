"""Reads the barn's layout from a file."""

import json
from pathlib import Path

from herdpulse.errors import InputError, TooLargeError
from herdpulse.feeds.geojson import barn_from_geojson
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.text import read_whole
from herdpulse.pipeline.barn import Barn

MAX_BARN_CHARS = 16 * 2**20


def read_barn(path: Path) -> Barn:
    """Read GeoJSON in metres. Raises `InputError` naming the file, the place and the cause."""
    try:
        return barn_from_geojson(_parse(read_whole(path, ReadOptions(), MAX_BARN_CHARS)))
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def _parse(text: str) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"not JSON: {error}") from None
    except (RecursionError, ValueError):
        raise TooLargeError("too deeply nested, or holds a number of thousands of digits") from None
