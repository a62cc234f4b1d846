"""What each cow does between two milkings.

She goes round and round: feed table, alley, cubicle, alley. The time of day, her character and her
condition set how long each stay lasts, and whether she skips the meal or the lie-down. The
constants are tuned with benchmarks/simulator_realism.py.
"""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from herdpulse.arrays import Floats, Ints
from herdpulse.pipeline.barn import Zone
from herdpulse.pipeline.times import HOUR_S
from herdpulse.simulator.chance import Chance, Topic
from herdpulse.simulator.conditions import Conditions
from herdpulse.simulator.milkings import Shift

_MIN_STAY_S = 90  # Enough to walk from anywhere in a pen to anywhere else.
_DRIFT_SHIFTS = 14  # Habits wander from week to week.
_CLOCK_H = (0, 3, 5, 8, 12, 16, 19, 22, 24)


@dataclass(frozen=True, slots=True)
class _Habit:
    """How cows use one zone. Spreads are standard deviations of the log of a stay's length."""

    mean_s: float
    shape: float  # Of the gamma distribution of lengths: the higher, the more alike.
    by_clock: tuple[float, ...]  # Factors on the length, at `_CLOCK_H`.
    cow_spread: float
    drift_spread: float
    herd_spread: float
    in_heat: float  # Factors on the length, at full strength.
    when_ill: float
    skipped_in_heat: float = 0.0  # Shares of the stays, at full strength.
    skipped_when_ill: float = 0.0


_HABITS = {
    Zone.EAT: _Habit(
        mean_s=2850,
        shape=5.0,
        by_clock=(0.4, 0.35, 1.2, 1.15, 1.1, 1.35, 0.95, 0.55, 0.4),
        cow_spread=0.22,
        drift_spread=0.08,
        herd_spread=0.12,
        in_heat=0.7,
        when_ill=0.4,
        skipped_in_heat=0.4,
        skipped_when_ill=0.2,
    ),
    Zone.ALLEY: _Habit(
        mean_s=1650,
        shape=2.0,
        by_clock=(0.8, 0.9, 1.0, 0.9, 1.25, 1.1, 1.0, 0.8, 0.8),
        cow_spread=0.26,
        drift_spread=0.26,
        herd_spread=0.1,
        in_heat=1.15,
        when_ill=0.8,
    ),
    Zone.REST: _Habit(
        mean_s=8500,
        shape=6.5,
        by_clock=(1.3, 1.2, 0.95, 0.95, 0.75, 0.85, 1.05, 1.3, 1.3),
        cow_spread=0.15,
        drift_spread=0.13,
        herd_spread=0.08,
        in_heat=0.25,
        when_ill=1.3,
        skipped_in_heat=0.9,
    ),
}
_ROUND = (Zone.EAT, Zone.ALLEY, Zone.REST, Zone.ALLEY)


@dataclass(frozen=True, slots=True)
class Stays:
    """When each cow sets off for which zone, in seconds into a shift, sorted by cow and time.

    A cow's first stay starts at 0. Her first and last are in the parlour, as `Zone.NONE`.
    """

    cow: Ints
    start_s: Floats
    zone: Ints


def plan_stays(shift: Shift, cows: int, conditions: Conditions, chance: Chance) -> Stays:
    """Every cow's stays in one shift."""
    rng = chance.about(Topic.STAYS, shift.number)
    first_hour = shift.start_s // HOUR_S
    heat, illness = conditions.levels(first_hour, shift.end_s // HOUR_S + 1)
    mood = {zone: rng.standard_normal() * (not conditions.is_calm(first_hour)) for zone in _HABITS}
    usual_s = {zone: _usual_stay_s(zone, shift, cows, chance, mood[zone]) for zone in _HABITS}
    fetched_s = shift.end_s - shift.start_s - rng.uniform(180, 720, cows)
    latest_s = fetched_s - _MIN_STAY_S
    everyone = np.arange(cows)

    at_s = rng.uniform(180, 1080, cows)
    steps = [(Zone.NONE, np.zeros(cows), np.ones(cows, np.bool_))]
    for zone in cycle(_ROUND):
        if (at_s >= latest_s).all():
            break
        habit = _HABITS[zone]
        hour = (shift.start_s + at_s).astype(np.int64) // HOUR_S - first_hour
        in_heat, ill = heat[everyone, hour], illness[everyone, hour]
        skipped = habit.skipped_in_heat * in_heat + habit.skipped_when_ill * ill
        goes = (at_s < latest_s) & (rng.random(cows) >= skipped)
        steps.append((zone, at_s, goes))

        length_s = usual_s[zone] * rng.gamma(habit.shape, 1 / habit.shape, cows)
        length_s *= np.interp((shift.clock_h + at_s / HOUR_S) % 24, _CLOCK_H, habit.by_clock)
        length_s *= habit.in_heat**in_heat * habit.when_ill**ill
        at_s = np.minimum(at_s + goes * np.maximum(length_s, _MIN_STAY_S), latest_s)
    steps.append((Zone.NONE, fetched_s, np.ones(cows, np.bool_)))

    zones, starts_s, taken = (np.array(column) for column in zip(*steps, strict=True))
    cow, step = np.nonzero(taken.T)
    return Stays(cow, starts_s[step, cow], zones[step])


def _usual_stay_s(zone: Zone, shift: Shift, cows: int, chance: Chance, mood: float) -> Floats:
    """Each cow's mean stay in this shift: her character, her drift, and the mood of the herd."""
    habit = _HABITS[zone]
    character = chance.about(Topic.CHARACTER, zone).standard_normal(cows)
    week, into = divmod(shift.number, _DRIFT_SHIFTS)
    before, after = (
        chance.about(Topic.DRIFT, knot * len(Zone) + zone).standard_normal(cows)
        for knot in (week, week + 1)
    )
    drift = before + (after - before) * into / _DRIFT_SHIFTS
    return habit.mean_s * np.exp(
        habit.cow_spread * character + habit.drift_spread * drift + habit.herd_spread * mood
    )
