"""Which (tag, second, zone) were seen in an hour, and the time budgets that follow.

Sightings form a set, and merging them is a union. So the order, batching and repetition of fixes
cannot change an hour.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Bytes, Floats, Ints
from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.numbering import distinct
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
        alley, rest, eat = self.bits.transpose(1, 0, 2)
        seen = alley | rest | eat
        row, second, silent_s = _silences(seen, HOUR_S - 8 * self.first_byte)
        held_s = np.minimum(silent_s, max_gap_s - 1)

        def seconds(bits: Bytes) -> Ints:
            """Those with a fix in the zone, and those for which such a fix is held."""
            is_of_zone = bits[row, second // 8] & (0x80 >> second % 8) > 0
            held = np.bincount(row, held_s * is_of_zone, len(self.tag)).astype(np.int64)
            return _count_bits(bits) + held

        span_m = np.hypot(*(self.box[:2] + self.box[2:]))
        rest_s, alley_s = seconds(rest & ~eat), seconds(alley & ~(rest | eat))
        return Budgets(self.tag, rest_s, alley_s, seconds(eat), span_m)

    def seconds_seen(self) -> Ints:
        """How many seconds hold a fix, for each tag."""
        return _count_bits(np.bitwise_or.reduce(self.bits, axis=1))


def sight(tag: Ints, t: Floats, zone: Bytes, x: Floats, y: Floats) -> Iterator[Sightings]:
    """Turn fixes, none of them in `Zone.NONE`, into one `Sightings` for each hour they touch."""
    second = np.floor(t).astype(np.int64)
    if len(second) and second.min() // HOUR_S == second.max() // HOUR_S:
        yield _sight_hour(tag, second, zone, x, y)
        return
    hour = second // HOUR_S
    order = np.argsort(hour, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(hour[order])) + 1):
        if len(rows):
            yield _sight_hour(tag[rows], second[rows], zone[rows], x[rows], y[rows])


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


def _count_bits(bits: Bytes) -> Ints:
    return np.asarray(np.bitwise_count(bits).sum(axis=1, dtype=np.int64))


def _silences(seen: Bytes, end_s: int) -> tuple[Ints, Ints, Ints]:
    """For each run of seconds with a fix: its row, its last second, and the silence after it."""
    width = 8 * seen.shape[1] + 1
    is_seen = np.unpackbits(seen, axis=1, count=width).view(np.bool_)  # Each row ends unseen.
    row, edge = np.divmod(np.flatnonzero(np.diff(is_seen.ravel(), prepend=False)), width)
    row, start, end = row[::2], edge[::2], edge[1::2]
    following = np.where(np.diff(row, append=-1) == 0, np.roll(start, -1), end_s)
    return row, end - 1, following - end


def _sight_hour(tag: Ints, unix_s: Ints, zone: Bytes, x: Floats, y: Floats) -> Sightings:
    tags, row = distinct(tag)
    hour = int(unix_s[0]) // HOUR_S
    second = unix_s - hour * HOUR_S
    first_byte, last_byte = int(second.min()) // 8, int(second.max()) // 8

    width = 8 * (last_byte - first_byte + 1)
    seen = np.zeros((len(tags), len(_PLANES), width), np.bool_)
    # One index is twice as quick as three.
    plane = row * len(_PLANES) + (zone - _PLANES[0].value)
    seen.ravel()[plane * width + second - 8 * first_byte] = True

    box = np.full((4, len(tags)), np.inf)
    for side, values in zip(box, (x, y, -x, -y), strict=True):
        np.minimum.at(side, row, values)
    return Sightings(hour, tags, first_byte, np.packbits(seen, axis=2), box)
