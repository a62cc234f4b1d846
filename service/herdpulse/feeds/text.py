"""A file as numbered lines, whatever its compression, encoding and line ends."""

import gzip
import io
import os
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from herdpulse.errors import InputError, TooLargeError
from herdpulse.feeds.encoding import Decoder
from herdpulse.feeds.options import ReadOptions

BLOCK_BYTES = 8 * 2**20
MAX_LINE_CHARS = 2**20

_GZIP = b"\x1f\x8b"
_NOT_TEXT = {b"PK\x03\x04": "a zip archive or a workbook", b"\xd0\xcf\x11\xe0": "an Excel workbook"}


def read_lines(
    path: Path, options: ReadOptions, progress: Callable[[float], None] | None = None
) -> Generator[pl.DataFrame, None, None]:
    """Stream a file in blocks of lines, as columns `line` (from 1) and `text`.

    A byte that the encoding does not allow becomes U+FFFD. `progress` is told the share of the
    file done after each block has been used.

    Raises:
        InputError: The file cannot be read, is no text, or has a line beyond `MAX_LINE_CHARS`.
    """
    with _opened(path) as file:
        size = os.fstat(file.fileno()).st_size if file.seekable() else 0
        for lines in _number_lines(_read_text(file, options)):
            yield lines
            if progress and size:
                progress(min(file.tell() / size, 1.0))
    if progress:
        progress(1.0)


def read_whole(path: Path, options: ReadOptions, max_chars: int) -> str:
    """A small file's text. Raises `InputError` if it cannot be read or is over `max_chars`."""
    whole = ""
    with _opened(path) as file:
        for text in _read_text(file, options):
            whole += text
            if len(whole) > max_chars:
                raise TooLargeError(f"the file is over the limit of {max_chars:,} characters")
    return whole


@contextmanager
def _opened(path: Path) -> Iterator[io.BufferedReader]:
    try:
        with path.open("rb") as file:
            yield file
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"the gzip file is cut short or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def _read_text(file: io.BufferedReader, options: ReadOptions) -> Iterator[str]:
    start = file.peek(4)
    for signature, what in _NOT_TEXT.items():
        if start.startswith(signature):
            raise InputError(f"this is {what}: save the table as CSV")
    source = gzip.GzipFile(fileobj=file) if start.startswith(_GZIP) else file
    decoder = io.IncrementalNewlineDecoder(Decoder(options), translate=True)
    yield decoder.decode(source.read(BLOCK_BYTES)).lstrip("\N{BYTE ORDER MARK}")
    while block := source.read(BLOCK_BYTES):
        yield decoder.decode(block)
    yield decoder.decode(b"", final=True)


def _number_lines(texts: Iterator[str]) -> Iterator[pl.DataFrame]:
    line, unfinished, text = 1, "", next(texts)
    # Looking one block ahead keeps a last line that has no line end with those before it.
    for following in filter(None, texts):
        lines = _split(unfinished + text, line)
        yield lines.head(-1)
        line, unfinished, text = lines["line"][-1], lines["text"][-1], following
    yield _split(unfinished + text, line)


def _split(text: str, first_line: int) -> pl.DataFrame:
    lines = pl.Series("text", [text]).str.split("\n")[0].alias("text")
    too_long = (lines.str.len_chars() > MAX_LINE_CHARS).arg_true()
    if len(too_long):
        raise TooLargeError(
            f"line {first_line + too_long[0]} is over the limit of {MAX_LINE_CHARS:,} characters"
        )
    numbers = pl.int_range(first_line, first_line + len(lines), eager=True)
    return pl.DataFrame({"line": numbers, "text": lines})
