"""Print the simulator's statistics beside those of two real herds, as a Markdown table.

Usage: python benchmarks/simulator_realism.py FOLDER, which holds set2-hours.csv and set3-hours.csv
of Lardy et al. (2022), doi:10.15454/52J8YS.
"""

import argparse
import warnings
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from herdpulse.arrays import Floats
from herdpulse.pipeline.events import EventKind
from herdpulse.pipeline.hours import Weights
from herdpulse.simulator import SimulatedHerd

ZONES = ("rest", "alley", "eat")
FIRST_DAY = date(2025, 1, 1)
COWS, DAYS, SEEDS = 30, 42, 10  # Each simulated herd is the size of set 3.


@dataclass(frozen=True)
class Sample:
    budgets_s: Floats  # Zones × cows × days × hours; NaN where missing.
    heats: list[tuple[int, int]]  # Cow and day.


def real(path: Path) -> Sample:
    table = pl.read_csv(path, try_parse_dates=True, infer_schema_length=None)
    cow = table["cow"].rank("dense").to_numpy() - 1
    day = table["date"].to_physical().to_numpy()
    day = day - day.min()
    budgets_s = np.full((len(ZONES), cow.max() + 1, day.max() + 1, 24), np.nan)
    hour = table["hour"].to_numpy() - 1
    budgets_s[:, cow, day, hour] = table.select("REST", "IN_ALLEYS", "EAT").to_numpy().T
    if "oestrus" not in table.columns:
        return Sample(budgets_s, [])
    in_heat = table["oestrus"].to_numpy() == 1
    return Sample(budgets_s, sorted(set(zip(cow[in_heat], day[in_heat], strict=True))))


def simulated(seed: int) -> Sample:
    herd = SimulatedHerd(COWS, seed=seed)
    start = (FIRST_DAY - date(1970, 1, 1)).days * 24
    hours = herd.hours(start, start + DAYS * 24)
    budgets_s = np.empty((len(ZONES), COWS, DAYS, 24))
    day, hour = np.divmod(hours.hour - start, 24)
    budgets_s[:, hours.cow, day, hour] = hours.rest_s, hours.alley_s, hours.eat_s
    heats = [
        (herd.cows.index(event.cow), (event.day - FIRST_DAY).days)
        for event in herd.events(start, start + DAYS * 24)
        if event.kind is EventKind.HEAT
    ]
    return Sample(budgets_s, heats)


def departures(series: Floats) -> Floats:
    """Cows × days × hours, less each cow's own mean at that hour of the day, as cows × hours."""
    return (series - np.nanmean(series, axis=1, keepdims=True)).reshape(len(series), -1)


def heat_sizes(series: Floats, heats: list[tuple[int, int]]) -> list[float]:
    """Each heat's highest 12-hour mean departure, from the day before it to three days after."""
    means = sliding_window_view(np.nan_to_num(departures(series)), 12, axis=1).mean(axis=2)
    return [means[cow, max(0, day - 1) * 24 : (day + 4) * 24 - 11].max() for cow, day in heats]


def statistics(sample: Sample) -> dict[str, float]:
    rest_s, alley_s, eat_s = sample.budgets_s
    rows = {}
    for zone, series in zip(ZONES, sample.budgets_s, strict=True):
        rows[f"Time in {zone}, h a day"] = np.nanmean(series) * 24 / 3600
        rows[f"Time in {zone}, sd between cows, h a day"] = (
            np.nanstd(np.nanmean(series, axis=(1, 2))) * 24 / 3600
        )
        rows[f"Time in {zone}, sd of hourly departures, min"] = np.nanstd(departures(series)) / 60

    activity = Weights().activity(rest_s, alley_s, eat_s)
    profile = np.nanmean(activity, axis=(0, 1))
    noise = departures(activity)
    rows["Activity, mean from 22:00 to 04:00"] = np.roll(profile, 2)[:6].mean()
    rows["Activity, mean from 04:00 to 22:00"] = profile[4:22].mean()
    rows["Activity, sd of the herd's daily profile"] = profile.std()
    rows["Activity, sd of hourly departures"] = np.nanstd(noise)
    rows["Activity, sd of daily departures"] = np.nanstd(noise.reshape(activity.shape).mean(axis=2))
    rows["Activity, sd of the herd's hourly departures"] = np.nanstd(np.nanmean(noise, axis=0))
    for lag_h in (1, 2, 3, 24):
        covariance = np.nanmean(noise[:, lag_h:] * noise[:, :-lag_h])
        rows[f"Autocorrelation of departures at {lag_h} h"] = covariance / np.nanvar(noise)

    if sample.heats:
        rows["Heats per 100 cow-days"] = 100 * len(sample.heats) * 24 / np.isfinite(activity).sum()
        for name, series in (("rest lost", -rest_s), ("alley gained", alley_s)):
            quartiles = np.percentile(heat_sizes(series, sample.heats), [25, 50, 75]) / 60
            for which, size in zip(("weak", "median", "strong"), quartiles, strict=True):
                rows[f"Heat, {name}, {which}, min an hour"] = size
    return rows


def cell(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.{2 if abs(value) < 1 else 1 if abs(value) < 20 else 0}f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    paths = [folder / f"set{number}-hours.csv" for number in (3, 2)]
    for path in paths:
        if not path.is_file():
            parser.error(f"{path} does not exist")
    warnings.filterwarnings("ignore", "Mean of empty slice")  # The real sets lack whole days.
    set3, set2 = (statistics(real(path)) for path in paths)
    herds = [statistics(simulated(seed)) for seed in range(SEEDS)]

    print("| | Simulated | Set 3 | Set 2 |\n| --- | ---: | ---: | ---: |")
    for name in set3:
        mean = float(np.mean([herd[name] for herd in herds]))
        print(f"| {name} | {cell(mean)} | {cell(set3[name])} | {cell(set2.get(name))} |")


if __name__ == "__main__":
    main()
