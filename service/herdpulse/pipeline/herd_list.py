"""The farm's own list of its cows."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, slots=True)
class Listing:
    """A cow, what she is called, and a tag that she wears from `since` (None: from the start)."""

    cow: str
    nickname: str | None = None
    tag: str | None = None
    since: datetime | None = None
