"""CPU time of `evaluate` on 300 cows over a year, and of one live hour of 500 cows."""

import time
from datetime import timedelta
from zoneinfo import ZoneInfo

from herdpulse.evaluation.records import HeatDating
from herdpulse.evaluation.report import evaluate
from herdpulse.pipeline.engine import LOOKBACK_HOURS, analyse
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.rules import Policy, Rules
from herdpulse.pipeline.times import start_of
from herdpulse.simulator import SimulatedHerd

FIRST = 480_000
YEAR_HOURS = 365 * 24


def cpu_s(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def main():
    now = FIRST + LOOKBACK_HOURS
    recent = SimulatedHerd(500).hours(FIRST, now + 1)
    for policy in (Policy.CALIBRATED, Policy.FBAT):
        rules = Rules(policy=policy)
        best_s = min(cpu_s(lambda r=rules: analyse(recent, r, start=now)) for _ in range(10))
        print(f"One hour of 500 cows, {policy}: {1000 * best_s:.0f} ms (target: under 100)")

    herd = SimulatedHerd(300)
    hours, events = herd.hours(FIRST, FIRST + YEAR_HOURS), herd.events(FIRST, FIRST + YEAR_HOURS)
    # A commercial farm's records are mostly of handling, which the thesis's protocol labels too.
    days = [start_of(FIRST).date() + timedelta(day) for day in range(0, 365, 9)]
    events += [Event(cow, day, EventKind.DISTURBANCE) for cow in herd.cows for day in days]
    took_s = cpu_s(lambda: evaluate(hours, events, ZoneInfo("UTC"), HeatDating.OBSERVED))
    print(f"Evaluating {len(hours):,} hours, {len(events):,} events: {took_s:.0f} s (target: 60)")


if __name__ == "__main__":
    main()
