"""Which (tag, second, zone) were seen in an hour, and the time budgets that follow.

Sightings form a set, and merging them is a union. So the order, batching and repetition of fixes
cannot change an hour.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Bytes, Floats, Ints
from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.times import HOUR_S

DEFAULT_MAX_GAP_S = 120

_PLANES = (Zone.ALLEY, Zone.REST, Zone.EAT)


@dataclass(frozen=True, slots=True)
class Budgets:
    """Each tag's seconds by zone in one hour, and the diagonal of the box its fixes lay in."""

    tag: Ints
    rest_s: Ints | Floats
    alley_s: Ints | Floats
    eat_s: Ints | Floats
    span_m: Floats


@dataclass(frozen=True, slots=True)
class Sightings:
    """What was seen of some tags during part of one hour.

    Attributes:
        tag: The tags' ids, ascending.
        first_byte: Where `bits` begins within the hour, in units of eight seconds.
        bits: Tags × zones (alley, rest, eat) × bytes: one bit a second, highest bit first.
        box: 4 × tags: the least x, y, −x and −y, so that a union is one minimum.
    """

    hour: int
    tag: Ints
    first_byte: int
    bits: Bytes
    box: Floats

    def budgets(self, max_gap_s: int) -> Budgets:
        """Hold each fix until the tag's next: `max_gap_s` at most, and never past the hour."""
        seen = np.unpackbits(self.bits, axis=2)
        seen *= np.array(_PLANES, np.uint8)[:, None]
        zone_of_second = seen.max(axis=1)
        row, second = np.nonzero(zone_of_second)

        following = np.roll(second, -1)
        following[np.diff(row, append=-1) != 0] = HOUR_S - 8 * self.first_byte
        held_s = np.minimum(following - second, max_gap_s)

        cell = row * len(Zone) + zone_of_second[row, second]
        seconds = np.bincount(cell, held_s, len(self.tag) * len(Zone)).astype(np.int64)
        by_zone = seconds.reshape(-1, len(Zone)).T
        span_m = np.hypot(*(self.box[:2] + self.box[2:]))
        return Budgets(self.tag, by_zone[Zone.REST], by_zone[Zone.ALLEY], by_zone[Zone.EAT], span_m)

    def seconds_seen(self) -> Ints:
        """How many seconds hold a fix, for each tag."""
        any_zone = np.bitwise_or.reduce(self.bits, axis=1)
        return np.asarray(np.bitwise_count(any_zone).sum(axis=1, dtype=np.int64))


def sight(tag: Ints, t: Floats, zone: Bytes, x: Floats, y: Floats) -> Iterator[Sightings]:
    """Turn fixes, none of them in `Zone.NONE`, into one `Sightings` for each hour they touch."""
    hour, second = np.divmod(np.floor(t).astype(np.int64), HOUR_S)
    order = np.argsort(hour, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(hour[order])) + 1):
        if len(rows):
            yield _sight_hour(
                int(hour[rows[0]]), tag[rows], second[rows], zone[rows], x[rows], y[rows]
            )


def unite(parts: Sequence[Sightings]) -> Sightings:
    """The union of one or more sightings of the same hour."""
    tag = np.unique(np.concatenate([part.tag for part in parts]))
    bits = np.zeros((len(tag), len(_PLANES), HOUR_S // 8), np.uint8)
    box = np.full((4, len(tag)), np.inf)
    for part in parts:
        rows = slice(None) if len(part.tag) == len(tag) else np.searchsorted(tag, part.tag)
        bits[rows, :, part.first_byte : part.first_byte + part.bits.shape[2]] |= part.bits
        box[:, rows] = np.minimum(box[:, rows], part.box)
    return Sightings(parts[0].hour, tag, 0, bits, box)


def _sight_hour(hour: int, tag: Ints, second: Ints, zone: Bytes, x: Floats, y: Floats) -> Sightings:
    tags = np.unique(tag)
    row = np.searchsorted(tags, tag)
    first_byte, last_byte = int(second.min()) // 8, int(second.max()) // 8

    seen = np.zeros((len(tags), len(_PLANES), 8 * (last_byte - first_byte + 1)), np.bool_)
    seen[row, zone - _PLANES[0], second - 8 * first_byte] = True

    box = np.full((4, len(tags)), np.inf)
    for side, values in zip(box, (x, y, -x, -y), strict=True):
        np.minimum.at(side, row, values)
    return Sightings(hour, tags, first_byte, np.packbits(seen, axis=2), box)
