"""Who is in heat or ill, when, and how much it shows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.events import EventKind
from herdpulse.simulator.chance import Chance, Topic

_CYCLE_H = 21 * 24
_CYCLE_JITTER_H = 36  # Either way, so heats come 18 to 24 days apart.
_CYCLING_SHARE = 0.45  # The others are in calf, or not yet cycling again.
_ILL_A_CYCLE = 0.05  # A little under one illness a cow and year.
_MIN_COWS_FOR_TWO_OF_EACH = 10
_CALM_H = 14 * 24
_SEVERE = 2.5  # A staged illness must stand out on any day: she all but stops eating.


@dataclass(frozen=True, slots=True)
class Spell:
    """A heat or an illness. At its height it shows with `strength`, 0 not at all and 1 plainly."""

    cow: int
    kind: EventKind
    onset_hour: int
    length_h: int
    strength: float

    def level(self, hours: Ints) -> Floats:
        """How much it shows in each hour: it builds up, holds, and fades."""
        rising = hours + 1 - self.onset_hour
        fading = self.onset_hour + self.length_h - hours
        ramp_h = self.length_h / 6
        level: Floats = self.strength * np.clip(np.minimum(rising, fading) / ramp_h, 0, 1)
        return level


class Conditions:
    """The spells of a herd, for all time. With `now_hour`, some are staged to be under way then."""

    def __init__(self, cows: int, chance: Chance, now_hour: int | None) -> None:
        self._cows = cows
        self._chance = chance
        rng = chance.about(Topic.FERTILITY)
        order = rng.permutation(cows)
        self._cycling = order < _CYCLING_SHARE * cows
        self._phase_h = rng.integers(_CYCLE_H, size=cows)
        self._staged = [] if now_hour is None else _stage(order.argsort().tolist(), now_hour)
        for spell in self._staged:
            # A staged heat takes its place in her cycle; a staged illness is not masked by a heat.
            self._cycling[spell.cow] = spell.kind is EventKind.HEAT
            self._phase_h[spell.cow] = spell.onset_hour % _CYCLE_H

    def is_calm(self, hour: int) -> bool:
        """Whether the herd as a whole keeps to its habits, so that the staged spells stand out."""
        return any(abs(hour - spell.onset_hour) <= _CALM_H for spell in self._staged)

    def spells(self, start_hour: int, end_hour: int) -> list[Spell]:
        """Those that overlap the hours from `start_hour` up to `end_hour`."""
        # A spell may begin just before its cycle, and end in the next but not beyond.
        cycles = range(start_hour // _CYCLE_H - 1, (end_hour + _CYCLE_JITTER_H) // _CYCLE_H + 1)
        drawn = [
            spell
            for cycle in cycles
            for spell in (*self._heats(cycle), *self._illnesses(cycle))
            if not self._clashes_with_staged(spell)
        ]
        return [
            spell
            for spell in (*drawn, *self._staged)
            if start_hour - spell.length_h < spell.onset_hour < end_hour
        ]

    def levels(self, start_hour: int, end_hour: int) -> tuple[Floats, Floats]:
        """How much heat, and how much illness, shows: each as cows × hours."""
        hours = np.arange(start_hour, end_hour)
        heat, illness = np.zeros((2, self._cows, len(hours)))
        for spell in self.spells(start_hour, end_hour):
            levels = heat if spell.kind is EventKind.HEAT else illness
            levels[spell.cow] = np.maximum(levels[spell.cow], spell.level(hours))
        return heat, illness

    def _heats(self, cycle: int) -> Iterator[Spell]:
        rng = self._chance.about(Topic.HEATS, cycle)
        jitter_h = rng.triangular(-_CYCLE_JITTER_H, 0, _CYCLE_JITTER_H, self._cows).astype(int)
        onset_hour = cycle * _CYCLE_H + self._phase_h + jitter_h
        length_h = rng.integers(14, 25, self._cows)
        strength = rng.beta(1.1, 0.5, self._cows)  # Most are plain to see; a few are silent.
        for cow in np.flatnonzero(self._cycling).tolist():
            yield Spell(
                cow, EventKind.HEAT, int(onset_hour[cow]), int(length_h[cow]), strength[cow]
            )

    def _illnesses(self, cycle: int) -> Iterator[Spell]:
        rng = self._chance.about(Topic.ILLNESSES, cycle)
        for cow in np.flatnonzero(rng.random(self._cows) < _ILL_A_CYCLE).tolist():
            onset_hour = cycle * _CYCLE_H + int(rng.integers(_CYCLE_H))
            length_h = int(rng.integers(3 * 24, 6 * 24))
            yield Spell(cow, EventKind.ILLNESS, onset_hour, length_h, rng.uniform(0.4, 1))

    def _clashes_with_staged(self, spell: Spell) -> bool:
        return any(
            staged.cow == spell.cow and abs(staged.onset_hour - spell.onset_hour) < _CYCLE_H / 2
            for staged in self._staged
        )


def _stage(cows: list[int], now_hour: int) -> list[Spell]:
    """A heat, then an illness, then one more of each, as far as the herd can spare the cows."""
    spells = [Spell(cows[0], EventKind.HEAT, now_hour - 13, 20, 1.0)]
    if len(cows) > 1:
        spells.append(Spell(cows[-1], EventKind.ILLNESS, now_hour - 40, 4 * 24, _SEVERE))
    if len(cows) >= _MIN_COWS_FOR_TWO_OF_EACH:
        spells.append(Spell(cows[1], EventKind.HEAT, now_hour - 17, 22, 1.0))
        spells.append(Spell(cows[-2], EventKind.ILLNESS, now_hour - 60, 5 * 24, _SEVERE))
    return spells
