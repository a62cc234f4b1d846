"""A batch of positions, in columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from herdpulse.arrays import Bools, Floats, Ints


@dataclass(frozen=True, slots=True)
class Fixes:
    """Positions of one farm's tags, in any order.

    Row `i` says that `tags[tag[i]]` was at (`x[i]`, `y[i]`) metres at Unix time `t[i]`. Every
    number is finite. `tags` holds each name once, and may hold names that no row uses. Fixes
    from a file have the `line` they stood on.
    """

    tags: Sequence[str]
    tag: Ints
    t: Floats
    x: Floats
    y: Floats
    line: Ints | None = None

    def __len__(self) -> int:
        return len(self.t)

    def take(self, rows: Bools | Ints | slice) -> Self:
        """The chosen rows."""
        line = None if self.line is None else self.line[rows]
        return type(self)(self.tags, self.tag[rows], self.t[rows], self.x[rows], self.y[rows], line)
