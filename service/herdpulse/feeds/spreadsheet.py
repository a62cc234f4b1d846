"""Keeps users' text from being run as a formula, or lost, on its way through a CSV file."""

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none"})
"""What stands for an empty cell, in lower case."""


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, or `unguard` would alter."""
    return f"'{text}" if text and _needs_guard(text) else text


def unguard(cell: str) -> str:
    """The text that a cell stands for: trimmed, and empty if missing. Undoes `guard`."""
    if cell.startswith("'") and _needs_guard(cell):
        return cell[1:]
    text = cell.strip()
    return "" if text.lower() in MISSING else text


def _needs_guard(text: str) -> bool:
    core = text.lstrip("'")
    return core.startswith(("=", "+", "-", "@")) or core != core.strip() or core.lower() in MISSING
