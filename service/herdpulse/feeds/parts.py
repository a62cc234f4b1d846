"""Opens a file as its parts: itself, the members of a zip archive, or a workbook's sheets."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, TypeAlias

from herdpulse.errors import InputError, TooLargeError
from herdpulse.feeds.workbook import Workbook, is_workbook

Source: TypeAlias = Path | bytes
"""A file, or the content of one."""

BLOCK_BYTES = 8 * 2**20
MAX_UNPACKED_BYTES = 100 * 2**30
MAX_PACKING_RATIO = 200
"""Real tables shrink 4 to 20 times. Applies beyond `ANY_RATIO_BYTES`."""
ANY_RATIO_BYTES = 32 * 2**20

_GZIP = b"\x1f\x8b"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_DAMAGED = (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile)
_BAD_DIRECTORY = (RuntimeError, ValueError, OverflowError)
"""What `zipfile` raises for a password, an unknown method, or impossible names and offsets."""


@dataclass(frozen=True, slots=True)
class Part:
    """One table or document. `blocks()` streams its bytes, each block with the share done."""

    name: str
    blocks: Callable[[], Generator[tuple[bytes, float], None, None]]
    option: str = "--member"


@contextmanager
def open_parts(source: Source, chosen: str | None = None) -> Iterator[list[Part]]:
    """At least one part. Of an archive or a workbook, only that called `chosen`, if it is given.

    Raises:
        InputError: On opening or on reading, the file is absent, damaged or beyond a limit.
    """
    try:
        with _opened(source) as file:
            start = file.peek(4)
            if start.startswith(_OLD_EXCEL):
                raise InputError("this is an old or locked Excel workbook: save it as .xlsx or CSV")
            if start.startswith(_ZIP):
                yield _only(_zipped_parts(file), chosen)
            else:
                yield [Part("", partial(_whole_file, file, zipped=start.startswith(_GZIP)))]
    except _DAMAGED as error:
        raise InputError(f"the compressed file is cut short or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def names_of(parts: list[Part]) -> str:
    """The first few names, for a message."""
    return ", ".join(repr(part.name[:60]) for part in parts[:10]) + ", ..." * (len(parts) > 10)


def _opened(source: Source) -> io.BufferedReader:
    return source.open("rb") if isinstance(source, Path) else io.BufferedReader(io.BytesIO(source))


def _only(parts: list[Part], chosen: str | None) -> list[Part]:
    if not parts:
        raise InputError("the archive is empty")
    wanted = [part for part in parts if chosen in (None, part.name, PurePosixPath(part.name).name)]
    if not wanted:
        raise InputError(f"{parts[0].option} {chosen}: the file holds only {names_of(parts)}")
    return wanted


def _zipped_parts(file: IO[bytes]) -> list[Part]:
    if not file.seekable():
        raise InputError("a zip archive or a workbook cannot be read from a pipe")
    with _zip_errors():
        archive = zipfile.ZipFile(file)
        if "META-INF/manifest.xml" in archive.namelist():
            raise InputError("this is an OpenDocument file: save it as .xlsx or CSV")
        if is_workbook(archive):
            book = Workbook(archive, file)
            return [Part(name, partial(_sheet, book, name), "--sheet") for name in book.sheets]
    return [
        Part(member.filename, partial(_member, archive, member, file))
        for member in archive.infolist()
        if member.file_size and not PurePosixPath(member.filename).name.startswith(".")
    ]


@contextmanager
def _zip_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _BAD_DIRECTORY as error:
        raise InputError(f"the archive cannot be opened: {str(error)[:200]}") from None


def _sheet(book: Workbook, name: str) -> Generator[tuple[bytes, float], None, None]:
    text = book.as_text(name)
    yield from _blocks(io.BytesIO(text), None, len(text))


def _member(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: IO[bytes]
) -> Generator[tuple[bytes, float], None, None]:
    if member.flag_bits & 1:
        raise InputError("the archive has a password: unpack it first")
    # `zipfile` unpacks the other methods with no bound on the memory used.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the archive is packed by an unusual method: unpack it first")
    with _zip_errors():
        stream = archive.open(member)
    with stream:
        if stream.peek(4).startswith((_GZIP, *_ZIP)):  # type: ignore[attr-defined]
            raise InputError(f"{member.filename!r} is an archive or a workbook: unpack it first")
        yield from _blocks(stream, lambda: file.tell() - member.header_offset, member.compress_size)


def _whole_file(file: IO[bytes], *, zipped: bool) -> Generator[tuple[bytes, float], None, None]:
    size = 0
    if file.seekable():
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
    stream = gzip.GzipFile(fileobj=file) if zipped else file
    yield from _blocks(stream, file.tell if size else None, size)


def _blocks(
    stream: IO[bytes] | gzip.GzipFile, packed_bytes: Callable[[], int] | None, size: int
) -> Iterator[tuple[bytes, float]]:
    """`packed_bytes()` tells how much of `size` has gone into what `stream` has given."""
    unpacked = 0
    while block := stream.read(BLOCK_BYTES):
        unpacked += len(block)
        packed = packed_bytes() if packed_bytes else unpacked
        if unpacked > max(ANY_RATIO_BYTES, MAX_PACKING_RATIO * packed):
            raise TooLargeError(
                f"it unpacks to over the limit of {MAX_PACKING_RATIO} times its size; "
                "if it really is a table, unpack it first"
            )
        if unpacked > MAX_UNPACKED_BYTES:
            raise TooLargeError(f"it is over the limit of {MAX_UNPACKED_BYTES >> 30} GB: split it")
        yield block, min(packed / size, 1.0) if size else 0.0
