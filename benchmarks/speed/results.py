"""What a line is asked for, and what it answers."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias


@dataclass(frozen=True)
class Run:
    quick: bool
    peers_python: Path | None


@dataclass(frozen=True)
class Check:
    """A figure beside its target."""

    what: str
    value: float
    unit: str
    at_least: float | None = None
    under: float | None = None

    @property
    def holds(self) -> bool:
        return self.value < self.under if self.at_least is None else self.value >= self.at_least

    def __str__(self) -> str:
        target = f"under {self.under:g}" if self.at_least is None else f"{self.at_least:g} or more"
        figure = f"{self.value:,.{2 if self.value < 20 else 0}f}{self.unit}"
        return f"{'HOLDS ' if self.holds else 'MISSED'} {self.what}: {figure} (target: {target})"


Results: TypeAlias = Iterator[Check | str]
"""Checks, and the measurements that they rest on."""
