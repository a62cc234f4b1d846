"""The public herds that the alert studies share: Lardy et al. 2022, doi:10.15454/52J8YS."""

import argparse
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from herdpulse.evaluation.records import HeatDating, Records
from herdpulse.feeds.events_file import read_events
from herdpulse.feeds.hours_file import HoursFile, read_hours
from herdpulse.feeds.options import ReadOptions
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.rejects import Rejects

_DATING = {"set 3": HeatDating.PROGESTERONE, "set 2": HeatDating.OBSERVED}


def folder_argument(description: str | None) -> Path:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="holds set3-hours.csv and the other files")
    return parser.parse_args().folder


def read(path: Path) -> HoursFile:
    return read_hours(path, ReadOptions(), Rejects())


def herds(folder: Path) -> dict[str, HoursFile]:
    events = read_events(folder / "set2-events.csv", ReadOptions(), Rejects())
    return {
        "set 3": read(folder / "set3-hours.csv"),
        "set 2": replace(read(folder / "set2-hours.csv"), events=events),
    }


def records_of(name: str, herd: HoursFile) -> Records:
    return Records(herd.hours, herd.events, ZoneInfo("UTC"), _DATING[name])


def copy_of(hours: Hours) -> Hours:
    """Hours whose columns can be changed."""
    return hours.take(np.arange(len(hours)))
