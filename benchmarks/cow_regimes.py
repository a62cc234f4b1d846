"""Print how often real cows get a change of regime, and how often a planted one is found.

Usage: python benchmarks/cow_regimes.py FILE..., each a file of hours.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.options import UTC, ReadOptions
from herdpulse.pipeline.hours import Hours, Weights
from herdpulse.pipeline.regimes import regimes
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.signals import CowSignal, Signal, Step
from herdpulse.simulator import SimulatedHerd

DROPS_MINUTES = (0, 40, 80, 120)
LAST_DAYS, WITHIN_DAYS = 14, 2


def eating(hours: Hours, cow: int) -> CowSignal:
    return CowSignal.of(hours.take(hours.cow == cow), Signal.EAT, Step.DAY, Weights(), UTC)


def is_found(daily: CowSignal, drop_minutes: int) -> bool:
    """Whether a regime begins near the day from which her eating time is lowered."""
    day = len(daily.values) - LAST_DAYS
    lowered = daily.values - 60 * drop_minutes * (np.arange(len(daily.values)) >= day)
    found = regimes(replace(daily, values=lowered))
    return any(abs(each.line.start - day) <= WITHIN_DAYS for each in found[1:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    drops = " | ".join(f"Found: {drop} min" for drop in DROPS_MINUTES)
    print(f"| File | Cows | Day-to-day sd | With a change as they are | {drops} |")
    for path in parser.parse_args().files:
        hours = read_hours(path, ReadOptions(), Rejects()).hours
        signals = [eating(hours, cow) for cow in range(len(hours.cows))]
        signals = [each for each in signals if len(each.values) >= 2 * LAST_DAYS]
        lines = [regimes(each) for each in signals]
        sd_minutes = np.median([each[0].line.sd for each in lines]) / 60
        changed = sum(len(each) > 1 for each in lines)
        found = " | ".join(str(sum(is_found(s, drop) for s in signals)) for drop in DROPS_MINUTES)
        print(f"| {path.name} | {len(signals)} | {sd_minutes:.0f} min | {changed} | {found} |")

    first = 20_000 * 24
    hours = SimulatedHerd(20, seed=1).hours(first, first + 90 * 24)
    began = time.process_time()
    for cow in range(len(hours.cows)):
        regimes(eating(hours, cow))
    each_ms = (time.process_time() - began) / len(hours.cows) * 1000
    print(f"\n90 days of one simulated cow, hours to sentences: {each_ms:.0f} ms (target 50)")


if __name__ == "__main__":
    main()
