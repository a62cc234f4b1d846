"""Measure each line beside its baseline, and say whether its target holds. Needs Linux."""

import argparse
import os
import sys
from pathlib import Path

from benchmarks.speed import cooperative, fbat, polling, scaling, throughput
from benchmarks.speed.results import Check, Run

LINES = {
    "throughput": throughput.measure,
    "cooperative": cooperative.measure,
    "fbat": fbat.measure,
    "polling": polling.measure,
    "scaling": scaling.measure,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("lines", nargs="*", help=f"any of {', '.join(LINES)}; all by default")
    parser.add_argument("--quick", action="store_true", help="small sizes, for a rough answer")
    parser.add_argument("--peers", type=Path, help="a Python that has Quix Streams and Bytewax")
    given = parser.parse_args()
    if unknown := set(given.lines) - set(LINES):
        parser.error(f"there is no line {min(unknown)!r}: choose from {', '.join(LINES)}")

    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}, Python {sys.version.split()[0]}")
    missed = 0
    for name in given.lines or LINES:
        print(f"\n{name}{' (quick)' if given.quick else ''}", flush=True)
        for result in LINES[name](Run(given.quick, given.peers)):
            print(f"  {result}", flush=True)
            missed += isinstance(result, Check) and not result.holds
    if missed:
        sys.exit(f"\nTargets missed: {missed}")


if __name__ == "__main__":
    main()
