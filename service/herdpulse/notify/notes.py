"""The wording of messages for people.

A title never holds a cow's name, since services turn titles into headers.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from herdpulse.pipeline.alerts import AlertKind, Priority

# ntfy turns a message of over 4096 bytes into an attachment.
_MAX_LIST_BYTES = 3000

_KINDS = {
    AlertKind.HEAT: "heat",
    AlertKind.HEALTH: "health",
    AlertKind.RHYTHM: "rhythm",
    AlertKind.HERD: "whole herd",
    AlertKind.TAG_SILENT: "silent tag",
    AlertKind.FEED_SILENT: "silent feed",
}


@dataclass(frozen=True, slots=True)
class Note:
    """A message in plain text. `buttons` gives, by its label, the URL to which each one posts."""

    title: str
    body: str
    priority: Priority = Priority.NORMAL
    link: str | None = None
    buttons: Mapping[str, str] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, slots=True)
class Mention:
    """What a note needs to know of an alert. It is `over` if it has resolved before being told."""

    id: int
    kind: AlertKind
    priority: Priority
    sentence: str
    over: bool

    def __str__(self) -> str:
        return f"{self.sentence} (Now over.)" if self.over else self.sentence


@dataclass(frozen=True, slots=True)
class Writer:
    """Writes one farm's notes. With no `public_url` they have no link."""

    farm: str
    simulated: bool
    public_url: str | None

    def alert(self, alert: Mention, buttons: Mapping[str, str]) -> Note:
        """The note for one new alert."""
        title = self._title(f"{_KINDS[alert.kind]} alert")
        return Note(title, str(alert), alert.priority, self._link(f"/alerts/{alert.id}"), buttons)

    def burst(self, alerts: Sequence[Mention]) -> Note:
        """One note for many new alerts, as urgent as the most urgent."""
        priority = max((alert.priority for alert in alerts), key=lambda each: each.rank)
        return Note(self._title(f"{len(alerts)} new alerts"), _list(alerts), priority, self._link())

    def digest(self, alerts: Sequence[Mention]) -> Note:
        """The day's list of what is still to check."""
        body = _list(alerts) if alerts else "Nothing is left to check."
        return Note(self._title(f"{len(alerts)} to check today"), body, link=self._link())

    def test(self) -> Note:
        """A note that shows that an endpoint works."""
        body = "This is a test. The farm's alerts will arrive here."
        return Note(self._title("test from herdpulse"), body, link=self._link())

    def _title(self, subject: str) -> str:
        return f"{self.farm}{' (simulated)' if self.simulated else ''}: {subject}"

    def _link(self, page: str = "") -> str | None:
        return self.public_url and f"{self.public_url}/farms/{self.farm}{page}"


def _list(alerts: Sequence[Mention]) -> str:
    """The most urgent first, as many as fit, and a count of the rest."""
    ordered = sorted(alerts, key=lambda alert: (alert.over, -alert.priority.rank, alert.id))
    lines: list[str] = []
    room = _MAX_LIST_BYTES
    for alert in ordered:
        line = f"• {alert}"
        room -= len(line.encode()) + 1
        if room < 0:
            break
        lines.append(line)
    if rest := Counter(_KINDS[alert.kind] for alert in ordered[len(lines) :]):
        counts = ", ".join(f"{count} {kind}" for kind, count in rest.most_common())
        lines.append(f"And {rest.total()} more: {counts}.")
    return "\n".join(lines)
