"""Decodes a file's bytes, finding the encoding on the way."""

import codecs
import re
from typing import Any

import charset_normalizer

from herdpulse.errors import InputError
from herdpulse.feeds.options import ReadOptions

UNDECODABLE = "\N{REPLACEMENT CHARACTER}"

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CYRILLIC_PAGE = "cp1251"
_LATIN_PAGES = ("cp1252", "cp1250")
"""Western and Central European. If both are equally plausible, the first is taken."""
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}")


class Decoder(codecs.IncrementalDecoder):
    """Follows a byte-order mark, else `options.encoding`, else the bytes themselves.

    Plain ASCII settles nothing, so the choice waits for the first block that holds anything else.
    A code page cannot be told for certain, so choosing one is noted.
    """

    def __init__(self, options: ReadOptions) -> None:
        super().__init__()
        self._options = options
        self._at_start = True
        self._chosen: codecs.IncrementalDecoder | None = None

    def decode(self, input: Any, final: bool = False) -> str:  # noqa: A002
        """The text of the next block."""
        block = bytes(input)
        if self._chosen is None:
            encoding = self._declared(block) if self._at_start else None
            self._at_start = False
            if encoding is None and block.isascii():
                return block.decode()
            self._chosen = codecs.getincrementaldecoder(encoding or self._guess(block))("replace")
        try:
            return self._chosen.decode(block, final)
        except UnicodeError as error:
            raise InputError(f"the text is not {self._options.encoding}: {error}") from None

    def _declared(self, start: bytes) -> str | None:
        for mark, encoding in _MARKS.items():
            if start.startswith(mark):
                return encoding
        if self._options.encoding:
            try:
                b"\0".decode(self._options.encoding, "replace")
            except (LookupError, ValueError):
                raise InputError(f"unknown --encoding {self._options.encoding!r}") from None
            return self._options.encoding
        # In UTF-16, every other byte of a digit or a Latin letter is zero.
        even, odd = start[:200:2].count(0), start[1:200:2].count(0)
        if abs(even - odd) > len(start[:200]) / 4:
            return "utf-16-be" if even > odd else "utf-16-le"
        return None

    def _guess(self, block: bytes) -> str:
        text = codecs.getincrementaldecoder("utf-8")("replace").decode(block)
        invalid = text.count(UNDECODABLE)
        valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
        if valid >= invalid:
            return "utf-8"
        encoding = _code_page(list(dict.fromkeys(_FOREIGN_WORD.findall(block)))[:1000])
        self._options.note(
            f"the text is not UTF-8, so was read as {encoding}; if that is wrong, give --encoding"
        )
        return encoding


def _code_page(words: list[bytes]) -> str:
    """The code page that makes most sense of words with a byte beyond ASCII."""
    # A Latin word has an accent here and there; a Cyrillic one has no ASCII letter at all.
    if sum(len(word) > 2 and min(word) > 0x7F for word in words) > len(words) / 2:
        return _CYRILLIC_PAGE
    return min(_LATIN_PAGES, key=lambda page: _oddness(b" ".join(words), page))


def _oddness(words: bytes, encoding: str) -> float:
    match = charset_normalizer.from_bytes(words, cp_isolation=[encoding], threshold=1.0).best()
    return match.chaos if match else 1.0
