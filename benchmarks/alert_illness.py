"""How much illness `calibrated` notices. Every case is INJECTED into healthy days of real cows.

The public herds hold too little illness to measure on. So this lays two kinds of change over
ordinary stretches of sets 3 and 2: made-up losses of eating time, and the days of set 1 on which
a cow was recorded as ill. It shows how large a change must be, and is no hit rate for real illness.
"""

from collections import defaultdict
from functools import partial

import numpy as np
from alert_herds import copy_of, folder_argument, herds, read, records_of
from numpy.lib.stride_tricks import sliding_window_view

from herdpulse.pipeline.alerts import AlertKind
from herdpulse.pipeline.engine import analyse
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.wall_clock import midnight_of

COURSES = {
    "nothing": (0, 0, 0, 0),
    "25% less eating, 4 days": (0.25,) * 4,
    "40% less eating, 4 days": (0.4,) * 4,
    "60% less eating, 4 days": (0.6,) * 4,
    "10% less each day, 4 days": (0.1, 0.2, 0.3, 0.4),
    "50% less eating, 1 day": (0.5, 0),
}
RECORDED = ("calving", "lameness", "illness", "mastitis", "lps", "heat")
LONG_DAYS = 9
ROUNDS = 8
"""One cow in so many is made ill at a time, so that the rest of the herd stays healthy."""


def hosts(name, herd, days):
    """For each round, cows with the first hour of so many ordinary days, after a week of them."""
    records = records_of(name, herd)
    first_day = herd.hours.hour.min() // 24 - records.has_data.any(axis=0).argmax()
    free = sliding_window_view(records.ordinary, 7 + days, axis=1).all(axis=-1)
    for number in range(2 * ROUNDS):
        random = np.random.default_rng(number)
        yield [
            (cow, int(first_day + random.choice(np.flatnonzero(free[cow])) + 7) * 24)
            for cow in range(number % ROUNDS, len(free), ROUNDS)
            if free[cow].any()
        ]


def trial(sets, days, inject):
    """For each case, its first hour and its cow's episodes, once `inject` has changed her hours."""
    for name, herd in sets.items():
        for cases in hosts(name, herd, days):
            hours = copy_of(herd.hours)
            for cow, first in cases:
                inject(hours, cow, first)
            episodes = analyse(hours, Rules()).episodes
            for cow, first in cases:
                yield first, [e for e in episodes if e.cow == hours.cows[cow]]


def day_of(hours, cow, first):
    return (hours.cow == cow) & (hours.hour >= first) & (hours.hour < first + 24)


def eat_less(course, hours, cow, first):
    for day, share in enumerate(course):
        rows = day_of(hours, cow, first + 24 * day)
        hours.rest_s[rows] += share * hours.eat_s[rows]
        hours.eat_s[rows] *= 1 - share


def budgets(hours, rows):
    return np.column_stack([hours.rest_s[rows], hours.alley_s[rows], hours.eat_s[rows]])


def transplant(ratios, hours, cow, first):
    """Scale her day until its totals are to her mean day as the next of `ratios` says."""
    rows = day_of(hours, cow, first)
    week = (hours.cow == cow) & (hours.hour >= first - 7 * 24) & (hours.hour < first)
    wanted = budgets(hours, week).mean(axis=0) * next(ratios)
    day = budgets(hours, rows) + 1
    for _ in range(50):
        day *= wanted / day.mean(axis=0)
        day *= 3600 / day.sum(axis=1, keepdims=True)
    hours.rest_s[rows], hours.alley_s[rows], hours.eat_s[rows] = day.T


def recorded_days(set_1):
    """By kind of record: each day's time budget over that cow's median on her healthy days.

    Days with under an hour of eating or of rest are taken for tag faults, unless she was ill.
    """
    hours, kinds = set_1.hours, defaultdict(list)
    for event in set_1.events:
        if event.kind in RECORDED:
            kinds[event.cow, midnight_of(event.day)].append(event.kind)
    ratios = defaultdict(list)
    for cow, name in enumerate(hours.cows):
        firsts = np.unique(hours.hour[hours.cow == cow] // 24 * 24).tolist()
        days = {first: budgets(hours, day_of(hours, cow, first)).mean(axis=0) for first in firsts}
        days = {at: day for at, day in days.items() if kinds[name, at] or min(day[::2]) > 3600 / 24}
        usual = np.median([day for first, day in days.items() if not kinds[name, first]], axis=0)
        for first, day in days.items():
            for kind in kinds[name, first] or ["healthy"]:
                ratios[kind].append(np.maximum(day / usual, 0.01))
    return ratios


def report(label, cases, days):
    cases, delays, health = list(cases), [], 0
    for first, episodes in cases:
        hers = [e for e in episodes if first <= e.raised_hour < first + 24 * days]
        delays += [e.raised_hour + 1 - first for e in hers[:1]]
        health += any(e.kind is AlertKind.HEALTH for e in hers)
    print(
        f"{label:28} {len(cases)} cases: any alert {len(delays) / len(cases):4.0%}, "
        f"health {health / len(cases):4.0%}, median after {np.median(delays or [np.nan]):.0f} h"
    )


def main():
    folder = folder_argument(__doc__)
    sets = herds(folder)
    print("Injected: eating time moved to rest. The first row is the baseline.")
    for label, course in COURSES.items():
        report(label, trial(sets, len(course), partial(eat_less, course)), len(course))

    cases = list(trial(sets, LONG_DAYS, partial(eat_less, (0.5,) * LONG_DAYS)))
    still = [
        any((hour - first) // 24 == LONG_DAYS - 1 for e in episodes for hour in e.signal_hours)
        for first, episodes in cases
    ]
    print(f"50% less for {LONG_DAYS} days: still signalled on the last in {np.mean(still):.0%}")

    print("Injected: one recorded day of set 1. Its healthy days are the baseline.")
    ratios = recorded_days(read(folder / "set1-days.csv"))
    for kind in ("healthy", *RECORDED):
        drawn = iter(np.random.default_rng(0).choice(ratios[kind], 1000))
        rest, alley, eat = np.median(ratios[kind], axis=0) - 1
        report(f"{kind} ({len(ratios[kind])} days)", trial(sets, 2, partial(transplant, drawn)), 2)
        print(f"    median day: rest {rest:+.0%}, alley {alley:+.0%}, eat {eat:+.0%}")


if __name__ == "__main__":
    main()
