"""What a check comes to."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

PATIENCE = timedelta(minutes=15)
"""Work that has waited longer is not merely under way."""


class Verdict(StrEnum):
    """A `note` is worth knowing, but may be just as the operator means it."""

    OK = "ok"
    NOTE = "note"
    MEND = "mend"


@dataclass(frozen=True, slots=True)
class Finding:
    """What was looked at, and one line on it. For `mend`, the line says what to do."""

    verdict: Verdict
    subject: str
    message: str


def ago(moment: datetime, now: datetime) -> str:
    """Roughly how long ago, in words."""
    minutes = max((now - moment) // timedelta(minutes=1), 0)
    if minutes < 120:
        return f"{minutes} min ago"
    return f"{minutes // 60} hours ago" if minutes < 48 * 60 else f"{minutes // 1440} days ago"
