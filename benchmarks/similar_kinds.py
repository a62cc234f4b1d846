"""Print how often the nearest cases have the right kind, beside always naming the commonest.

Usage: python benchmarks/similar_kinds.py FOLDER, which holds set1-days.csv, set2-hours.csv,
set2-events.csv and set3-hours.csv of Lardy et al. (2022), doi:10.15454/52J8YS.

Each case is asked about at four times of day, and compared with the other cows' cases alone. An
answer is right if its kind of highest membership is among those recorded that day.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.feeds.events_file import read_events
from herdpulse.feeds.hours_file import read_hours
from herdpulse.feeds.options import ReadOptions
from herdpulse.pipeline.cases import MAX_CASES, Case, Window, cases_for
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.hours import Hours, Weights
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.resemblance import Likeness, resemble
from herdpulse.pipeline.scores import MAX_FILLED_HOURS

UTC = ZoneInfo("UTC")
TIMES_OF_DAY = (0, 6, 12, 18)
OF_THE_HERD = {EventKind.DISTURBANCE, EventKind.MIXING, EventKind.MANAGEMENT}
COMMONEST = "commonest"


def in_turns(events: list[Event]) -> list[Event]:
    """The records that the service would choose."""
    taken, turns = Counter(), {}
    for event in sorted(events, key=lambda each: (each.day, each.cow), reverse=True):
        taken[event.kind] += 1
        turns[event] = taken[event.kind]
    chosen = {(event.cow, event.day) for event in sorted(turns, key=turns.get)[:MAX_CASES]}
    return [event for event in events if (event.cow, event.day) in chosen]


def answers(hours: Hours, events: list[Event]) -> Iterator[tuple[Case, dict[str, EventKind]]]:
    """For each question, the kind that each method names."""
    keys = zip((hours.cows[cow] for cow in hours.cow), hours.hour.tolist(), strict=True)
    level = dict(zip(keys, hours.activity(Weights()), strict=True))
    served = {cow: in_turns([e for e in events if e.cow != cow]) for cow in hours.cows}

    for time_of_day in TIMES_OF_DAY:
        activity = {}
        for case in cases_for(Window("", time_of_day), events, UTC):
            cow, end = case.window
            levels = np.array([level.get((cow, h), np.nan) for h in range(case.window.start, end)])
            if np.isnan(levels).sum() <= MAX_FILLED_HOURS:
                activity[case] = levels
        for asked, hers in activity.items():
            cow = asked.window.cow
            cases = [case for case in cases_for(asked.window, served[cow], UTC) if case in activity]
            if not cases:
                continue
            named = {}
            theirs = np.array([activity[case] for case in cases])
            for likeness in Likeness:
                memberships = resemble(hers, cases, theirs, likeness).memberships
                named[likeness] = max(memberships, key=memberships.get)
            yield asked, named


def print_result(name: str, hours: Hours, events: list[Event]) -> None:
    asked = list(answers(hours, events))
    commonest = Counter(kind for case, _ in asked for kind in case.kinds).most_common(1)[0][0]
    for _, named in asked:
        named[COMMONEST] = commonest
    cells = []
    for method in (*Likeness, COMMONEST):
        of_kind = defaultdict(list)
        for case, named in asked:
            for kind in case.kinds:
                of_kind[kind].append(named[method] == kind)
        right = np.mean([named[method] in case.kinds for case, named in asked])
        mean_recall = np.mean([np.mean(hits) for hits in of_kind.values()])
        cells.append(f"{right:.0%} ({mean_recall:.0%})")
    cases = len({(case.window.cow, case.day) for case, _ in asked})
    print(f"| {name} | {cases} | {len(of_kind)} | {len(asked):,} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    print("Right answers (and the mean of each kind's recall)\n")
    print(f"| Records | Cases | Kinds | Questions | {' | '.join(Likeness)} | Commonest kind |")
    print("| --- " * (5 + len(Likeness)) + "|")
    for number, file in enumerate(("set1-days.csv", "set2-hours.csv", "set3-hours.csv"), start=1):
        found = read_hours(folder / file, ReadOptions(), Rejects())
        events = list(found.events)
        if (path := folder / f"set{number}-events.csv").exists():
            events = read_events(path, ReadOptions(), Rejects())
        print_result(f"Set {number}", found.hours, events)
        if len(own := [event for event in events if event.kind not in OF_THE_HERD]) < len(events):
            print_result(f"Set {number}, no herd kinds", found.hours, own)


if __name__ == "__main__":
    main()
