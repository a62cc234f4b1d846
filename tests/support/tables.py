"""A table in each of the forms that programs and people save it in."""

import gzip
import io
import zipfile
from datetime import datetime

import xlsxwriter
from hypothesis import strategies as st


def text_of(rows, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def workbook(**sheets):
    """Numbers, dates and times become cells of those types."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yy hh:mm"}) as book:
        book.set_properties({"created": datetime.fromisoformat("2024-01-01")})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def _decimal_commas(rows):
    return [[str(c).replace(".", ",") if isinstance(c, float) else c for c in row] for row in rows]


FORMS = {
    **{
        encoding: lambda rows, encoding=encoding: text_of(rows).encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")
    },
    "semicolons": lambda rows: text_of(_decimal_commas(rows), ";", "\r\n").encode(),
    "tabs": lambda rows: text_of(rows, "\t", "\r").encode(),
    "loud header": lambda rows: text_of([[f" {c} ".upper() for c in rows[0]], *rows[1:]]).encode(),
    "title and blank rows": lambda rows: f"Barn 2\n\n{text_of(rows, end=chr(10) * 2)}".encode(),
    "gzip": lambda rows: gzip.compress(text_of(rows).encode(), mtime=0),
    "zip": lambda rows: zipped({"a.csv": text_of(rows), "__MACOSX/._a.csv": "\0\5"}),
    "xlsx": lambda rows: workbook(Empty=[], Data=[[], ["Barn 2"], *rows]),
}


@st.composite
def damaged(draw, content):
    """`content` with a few stretches overwritten, dropped or repeated."""
    hazards = [b"", b'"', b",", b"\n", b"-", b"[", b"{", b"null", b"NaN", b"1e999", b"9" * 25]
    for _ in range(draw(st.integers(1, 3))):
        at, length = draw(st.integers(0, len(content))), draw(st.integers(0, 12))
        junk = draw(st.sampled_from([*hazards, content[at : at + 40]]) | st.binary(max_size=4))
        content = content[:at] + junk + content[at + length :]
    return content
