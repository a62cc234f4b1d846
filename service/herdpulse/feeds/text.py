"""A file's part as text or as numbered lines, whatever its encoding and line ends."""

import io
from collections.abc import Callable, Generator, Iterator
from contextlib import closing

import polars as pl

from herdpulse.errors import TooLargeError
from herdpulse.feeds.encoding import Decoder
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.parts import Part

MAX_LINE_CHARS = 2**20


def read_lines(
    part: Part, options: ReadOptions, progress: Callable[[float], None] | None = None
) -> Generator[pl.DataFrame, None, None]:
    """Stream blocks of lines, as columns `line` (from 1) and `text`.

    A byte that the encoding does not allow becomes U+FFFD. `progress` is told the share read.

    Raises:
        InputError: The part cannot be read, or has a line beyond `MAX_LINE_CHARS`.
    """
    with closing(read_text(part, options, progress)) as texts:
        yield from _number_lines(texts)
    if progress:
        progress(1.0)


def read_text(
    part: Part, options: ReadOptions, progress: Callable[[float], None] | None = None
) -> Generator[str, None, None]:
    """Stream at least one block of text, with no byte-order mark and with LF for line ends."""
    decoder = io.IncrementalNewlineDecoder(Decoder(options), translate=True)
    with closing(part.blocks()) as blocks:
        for number, (block, share) in enumerate(blocks):
            text = decoder.decode(block)
            yield text if number else text.lstrip("\N{BYTE ORDER MARK}")
            if progress:
                progress(share)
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
