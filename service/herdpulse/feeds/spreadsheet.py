"""Keeps users' text from being run as a formula, or lost, on its way through a CSV file."""

import re

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none"})
"""What stands for an empty cell, in lower case."""

ROUNDED = r"^[1-9][.,][0-9]{1,5}E\+[0-9]{2}$"
"""How a spreadsheet saves a long number, such as a Unix time or an ear tag's."""
WAS_ROUNDED = "lost digits in a spreadsheet: format the column as text, and save it again"

_WHOLE = re.compile(r"([0-9]+)[.,]0")
"""How programs write an id from a column of numbers that has gaps."""


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, or `unguard` would alter."""
    return f"'{text}" if text and _needs_guard(text) else text


def unguard(cell: str) -> str:
    """The text that a cell stands for: trimmed, and empty if missing. Undoes `guard`."""
    if cell.startswith("'") and _needs_guard(cell):
        return cell[1:]
    text = cell.strip()
    if whole := _WHOLE.fullmatch(text):
        return whole[1]
    return "" if text.lower() in MISSING else text


def _needs_guard(text: str) -> bool:
    core = text.lstrip("'")
    altered = core != core.strip() or core.lower() in MISSING or _WHOLE.fullmatch(core) is not None
    return altered or core.startswith(("=", "+", "-", "@"))
