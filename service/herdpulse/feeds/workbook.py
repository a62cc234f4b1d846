"""The sheets of an .xlsx workbook as text, so that they are read like any other table."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import fastexcel
import polars as pl

from herdpulse.errors import InputError, TooLargeError

MAX_WORKBOOK_BYTES = 512 * 2**20
"""Unpacked. A full sheet of a dozen columns takes less."""
MAX_SHEET_CELLS = 30_000_000

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,9})([0-9]{1,18})["'][^<>]{0,200}(?<!/)>""")
_SCAN_BYTES = 2**20
_DAY_ZERO = r"^1899-12-3[01] "
"""The date that a cell holding only a time of day is given."""


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether a zip archive is an .xlsx file."""
    return "xl/workbook.xml" in archive.namelist()


class Workbook:
    """A workbook within the limits. Raises `InputError` if it is damaged or beyond them."""

    def __init__(self, archive: zipfile.ZipFile, file: IO[bytes]) -> None:
        _check_size(archive)
        file.seek(0)
        with _reader_errors():
            self._reader = fastexcel.read_excel(file.read())
        self.sheets = self._reader.sheet_names

    def as_text(self, sheet: str) -> bytes:
        """Tab-separated UTF-8 with a line for each row. Dates are ISO; formulas give values."""
        with _reader_errors():
            cells = self._reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
            table = cells.to_polars()
        tidy = pl.all().str.replace_all(r"[\r\n\t]+", " ").str.replace(_DAY_ZERO, "")
        text = table.select(tidy).write_csv(separator="\t", include_header=False)
        return text.encode("utf-8-sig")


@contextmanager
def _reader_errors() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in the reader's Rust is no `Exception`, and its class cannot be imported.
        if isinstance(error, fastexcel.FastExcelError) or type(error).__name__ == "PanicException":
            cause = str(error).partition("\n")[0][:200]
            raise InputError(f"the workbook is damaged ({cause})") from None
        raise


def _check_size(archive: zipfile.ZipFile) -> None:
    """The reader holds a sheet's whole rectangle in memory, however few of its cells are filled."""
    if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
        raise TooLargeError(
            f"the workbook unpacks to over the limit of {MAX_WORKBOOK_BYTES >> 20} MB: "
            "save the table as CSV"
        )
    for member in archive.infolist():
        width = height = 0
        with archive.open(member) as stream:
            block = b""
            while more := stream.read(_SCAN_BYTES):
                block = block[-300:] + more
                if found := _FILLED_CELL.findall(block):
                    letters, rows = map(set, zip(*found, strict=True))
                    width = max(width, *map(_column_number, letters))
                    height = max(height, *map(int, rows))
        if width * height > MAX_SHEET_CELLS:
            raise TooLargeError(
                f"a sheet spans {height:,} rows and {width:,} columns, over the limit of "
                f"{MAX_SHEET_CELLS:,} cells: clear the stray cells, or save the table as CSV"
            )


def _column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number
