"""What the farm's staff recorded about a cow."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum


class EventKind(StrEnum):
    """The kinds of record. `illness` and `handling` stand for whatever has no kind of its own."""

    HEAT = "heat"
    CALVING = "calving"
    ILLNESS = "illness"
    LAMENESS = "lameness"
    MASTITIS = "mastitis"
    ACIDOSIS = "acidosis"
    LPS = "lps"
    ACCIDENT = "accident"
    HANDLING = "handling"
    DISTURBANCE = "disturbance"
    MIXING = "mixing"
    MANAGEMENT = "management"


@dataclass(frozen=True, slots=True, order=True)
class Event:
    """One record, dated by the farm-local day."""

    cow: str
    day: date
    kind: EventKind
