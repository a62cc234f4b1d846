"""Finding and paging through a list that is in memory."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from herdpulse.store.cows import Cow

Item = TypeVar("Item")


@dataclass(frozen=True, slots=True)
class Leaf(Generic[Item]):
    """One page of a list of `total` items. Pages count from 1."""

    items: Sequence[Item]
    number: int
    pages: int
    total: int


def leaf_of(items: Sequence[Item], number: int, size: int) -> Leaf[Item]:
    """The page asked for or, as the list may have shrunk, the nearest that exists."""
    pages = max(1, math.ceil(len(items) / size))
    number = min(max(number, 1), pages)
    return Leaf(items[(number - 1) * size : number * size], number, pages, len(items))


def cows_called(herd: Sequence[Cow], typed: str) -> list[Cow]:
    """The cows whose number, name or tag is what was typed or, failing that, holds it."""
    wanted = typed.strip().casefold().removeprefix("find ")
    names = [
        [name.casefold() for name in (cow.name, cow.settings.nickname, cow.tag) if name]
        for cow in herd
    ]
    exact = [cow for cow, hers in zip(herd, names, strict=True) if wanted in hers]
    return exact or [
        cow for cow, hers in zip(herd, names, strict=True) if any(wanted in name for name in hers)
    ]


def in_counting_order(name: str) -> str:
    """A sort key by which cow 9 comes before cow 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name.casefold())
