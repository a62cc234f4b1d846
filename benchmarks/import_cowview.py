"""Import generated CowView FA days of 13 million rows: one, and then three into another farm.

Usage: python benchmarks/import_cowview.py [--rows N]. Needs 2.5 GB in the temporary folder.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from commands import Commands

TAGS = 200
FIRST_MS = 1_710_460_800_000
HOUR_MS = 3_600_000
BARN = """Unit;x1;x2;x3;x4;y1;y2;y3;y4
Base;0;0;3000;3000;0;8000;8000;0
feed;0;0;300;300;0;8000;8000;0
bed1;800;800;1400;1400;500;7500;7500;500
bed2;1900;1900;2500;2500;500;7500;7500;500
"""


def write_day(path: Path, day: int, rows: int) -> None:
    """Each tag stands somewhere new every ten minutes. Rows are up to two seconds out of order."""
    random, count = np.random.default_rng(day), rows // 24
    with path.open("wb") as file:
        for hour in range(24 * day, 24 * day + 24):
            tag = random.integers(0, TAGS, count)
            ms = np.linspace(0, HOUR_MS - 2000, count, dtype=int) + random.integers(0, 2000, count)
            spots = random.integers(0, (3000, 8000), (TAGS, 6, 2))
            x, y = (spots[tag, ms // 600_000] + random.integers(-30, 30, (count, 2))).T
            ids = 2_420_000 + np.arange(TAGS)
            columns = {
                "kind": "FA",
                "id": ids[tag],
                "hex": pl.Series([f"{each:08X}" for each in ids]).gather(tag),
                "ms": FIRST_MS + hour * HOUR_MS + ms,
                "x": x,
                "y": y,
                "z": 198,
            }
            pl.DataFrame(columns).write_csv(file, include_header=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=13_000_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        days = [folder / f"FA_{day}.csv" for day in range(3)]
        for day, path in enumerate(days):
            write_day(path, day, rows)
        (folder / "barn.csv").write_text(BARN)
        herdpulse = Commands(folder)
        for farm, files, target in (
            ("one", days[:1], "60 s and 1,024 MB"),
            ("three", days, "the memory of one"),
        ):
            herdpulse.run("farm", "add", farm, "--barn", folder / "barn.csv")
            cost = herdpulse.run("import", "positions", *files, "--farm", farm)
            print(f"{farm} x {rows:,} rows: {cost} (target: {target})")


if __name__ == "__main__":
    main()
