"""The words that farms and data sets use for each kind of event."""

from herdpulse.feeds.header import plain
from herdpulse.pipeline.events import EventKind

SYNONYMS = {
    EventKind.HEAT: "oestrus estrus in_heat heats",
    EventKind.CALVING: "calved",
    EventKind.ILLNESS: "other_disease other_diseases disease sick ill",
    EventKind.LAMENESS: "lame",
    EventKind.ACCIDENT: "accidents injury",
    EventKind.DISTURBANCE: "disturbances",
    EventKind.MIXING: "regrouping",
    EventKind.MANAGEMENT: "management_changes management_change",
}


def words_for(kind: EventKind) -> list[str]:
    """A kind's own name, then its synonyms."""
    return [kind.value, *SYNONYMS.get(kind, "").split()]


_KINDS = {plain(word): kind for kind in EventKind for word in words_for(kind)}


def kind_called(word: str) -> EventKind | None:
    """The kind that a word stands for, whatever its case and punctuation."""
    return _KINDS.get(plain(word))
