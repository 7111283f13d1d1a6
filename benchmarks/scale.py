"""A first plan and a new day for 7, 70 and 700 simulated wards."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import against, run, scratch, show
from wardpipe.example import FIRST_DAY, simulate

WARDS, DAYS = (7, 70, 700), 2130


def census_text(wards: int) -> str:
    counts = np.hstack([simulate(FIRST_DAY, DAYS, seed) for seed in range(wards // 7)])
    days = pd.date_range(FIRST_DAY, periods=DAYS, name="date")
    return pd.DataFrame(counts, days).add_prefix("Ward ").to_csv(lineterminator="\n")


def write_census(folder: Path, census: str, days_short: int) -> None:
    """census.csv, as it was that many nights ago."""
    rows = census.splitlines(keepends=True)
    folder.mkdir(exist_ok=True)
    (folder / "census.csv").write_text("".join(rows[: len(rows) - days_short]))


def main() -> None:
    rows, figures = [], []
    for wards in WARDS:
        census, runs = census_text(wards), []
        with scratch() as folder:
            for days_short in (1, 0):
                write_census(folder, census, days_short)
                runs.append(run(folder, "plan", "census.csv"))
        figures.append(np.array([(each.seconds, each.megabytes) for each in runs]))
        cells = ((f"{each.seconds:.1f} s", f"{each.megabytes:,.0f} MB") for each in runs)
        rows.append((wards, *(cell for pair in cells for cell in pair)))
    show(("wards", "first plan", "memory", "new day", "memory"), *rows)
    (seconds, megabytes), (new_day, _) = figures[0]
    against("a first plan of 7 wards in 45 s and 1 GB", seconds < 45 and megabytes < 1000)
    against("a new day of 7 wards in 10 s", new_day < 10)
    growth = max((larger / smaller).max() for smaller, larger in pairwise(figures))
    print(f"Ten times the wards took at most {growth:.1f} times the time or memory.")
    against("growth no faster than the wards", growth <= 10)
