"""The tally of refused records: every one is counted, and a few of each reason are kept."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import islice

SAMPLES_PER_REASON = 5
MAX_SAMPLE_CHARS = 300


class Reason(StrEnum):
    """Why a record was refused."""

    NOT_UTF8 = "not_utf8"
    NOT_JSON = "not_json"
    NULL = "null"
    INVALID = "invalid"
    NOT_FINITE = "not_finite"
    FUTURE = "future"
    TOO_OLD = "too_old"
    TOO_LATE = "too_late"
    TOO_LARGE = "too_large"
    UNKNOWN_FARM = "unknown_farm"
    WRONG_FARM = "wrong_farm"
    NO_BARN = "no_barn"
    OUTSIDE_BARN = "outside_barn"
    TOO_MANY_TAGS = "too_many_tags"
    UNSTORABLE = "unstorable"
    OFFSET_GAP = "offset_gap"
    TOPIC_REPLACED = "topic_replaced"


@dataclass(frozen=True, slots=True)
class Sample:
    """One refused record: its place and cause in `detail`, and the start of its text."""

    detail: str
    record: str = ""


@dataclass(slots=True)
class Rejects:
    """Refused records by reason. Its size is bounded however many are added."""

    counts: Counter[Reason] = field(default_factory=Counter)
    samples: dict[Reason, list[Sample]] = field(default_factory=dict)

    @property
    def total(self) -> int:
        """How many records were refused."""
        return self.counts.total()

    def add(self, reason: Reason, count: int, samples: Iterable[Sample]) -> None:
        """Count `count` records. `samples` is read only while there is room, so it may be lazy."""
        if count == 0:
            return
        self.counts[reason] += count
        kept = self.samples.setdefault(reason, [])
        kept.extend(
            Sample(_printable(sample.detail), _printable(sample.record))
            for sample in islice(samples, SAMPLES_PER_REASON - len(kept))
        )

    def update(self, other: "Rejects") -> None:
        """Add another tally to this one."""
        for reason, count in other.counts.items():
            self.add(reason, count, other.samples[reason])


def _printable(text: str) -> str:
    """Escape what a terminal would obey or PostgreSQL refuse: controls and lone surrogates."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:MAX_SAMPLE_CHARS])
