"""How far the `calibrated` figures depend on its tuning and on the size of the herd."""

from dataclasses import replace
from itertools import product

import numpy as np
from alert_herds import folder_argument, herds, records_of

from herdpulse.evaluation.judging import Tally, held_out
from herdpulse.pipeline.alerts import AlertKind
from herdpulse.pipeline.engine import analyse
from herdpulse.pipeline.policy_limits import Limits
from herdpulse.pipeline.rules import Rules

GRID = [
    Limits(heat_window_h=window_h, heat=heat, seconded=seconded)
    for window_h, heat, seconded in product(
        (8, 11, 14, 17), (3.0, 3.3, 3.6, 3.9, 4.2, 4.5), (0.75, 0.85, 1)
    )
]
VARIED = {
    "heat_window_h": (12, 16),
    "heat": (3.3, 3.9),
    "eating": (2.7, 3.3),
    "rhythm": (6, 9),
    "seconded": (0.85, 1),
}


def episodes_of(hours, limits):
    return analyse(hours, Rules(limits=limits)).episodes


def in_herds_of(size, hours):
    """The episodes, were the cows kept in herds of this size that know nothing of one another."""
    pen = np.random.default_rng(0).permutation(len(hours.cows)) // size
    return [
        episode
        for number in np.unique(pen)
        for episode in episodes_of(hours.take(pen[hours.cow] == number), Limits())
    ]


def figures(records, episodes):
    result = Tally(records, episodes).judgement()
    return (
        f"heat alerts hit {result.heat_alert_hits.count:2}, any alert {result.hits.count:2} "
        f"of {result.hits.of}, false {result.false_per_100.rate:.2f}"
    )


def cross_validate(herd, records):
    tallies = []
    for limits in GRID:
        episodes = episodes_of(herd.hours, limits)
        tally = Tally(records, episodes)
        # The target counts the hits of heat alerts alone, and the false alerts of every kind.
        tally.hits = Tally(records, [e for e in episodes if e.kind is AlertKind.HEAT]).hits
        tallies.append(tally)
    for allowed in (2.5, 1.5):
        result = held_out(records, tallies, allowed)
        hits, false = result.hits, result.false_per_100
        print(
            f"Set 3, each cow held out, best of {len(GRID)} settings within {allowed} false: "
            f"heat alerts hit {hits.count} of {hits.of}, "
            f"false {false.rate:.2f} ({false.low:.1f}-{false.high:.1f})"
        )


def main():
    sets = herds(folder_argument(__doc__))
    records = {name: records_of(name, herd) for name, herd in sets.items()}

    def row(label, run):
        cells = (f"{n}: {figures(records[n], run(herd.hours))}" for n, herd in sets.items())
        print(f"{label:20}", " | ".join(cells))

    print("Targets: on set 3, 19 heats at 2.5 false per 100 cow-days; on set 2, 3.5 false.")
    row("defaults", lambda hours: episodes_of(hours, Limits()))
    for name, values in VARIED.items():
        for value in values:
            limits = replace(Limits(), **{name: value})
            row(f"{name}={value}", lambda hours, limits=limits: episodes_of(hours, limits))
    for size in (5, 2, 1):
        row(f"in herds of {size}", lambda hours, size=size: in_herds_of(size, hours))
    cross_validate(sets["set 3"], records["set 3"])


if __name__ == "__main__":
    main()
