"""A first plan and a new day for 7, 70 and 700 simulated wards."""

from itertools import pairwise

import numpy as np
import pandas as pd

from benchmarks.measuring import against, scratch, show
from benchmarks.runs import two_nights
from wardpipe.example import FIRST_DAY, simulate

WARDS, DAYS = (7, 70, 700), 2130


def census_text(wards: int) -> str:
    counts = np.hstack([simulate(FIRST_DAY, DAYS, seed) for seed in range(wards // 7)])
    days = pd.date_range(FIRST_DAY, periods=DAYS, name="date")
    return pd.DataFrame(counts, days).add_prefix("Ward ").to_csv(lineterminator="\n")


def main() -> None:
    rows, figures = [], []
    with scratch() as folder:
        for wards in WARDS:
            runs = two_nights(folder / str(wards), census_text(wards), program=("-m", "wardpipe"))
            figures.append(np.array([(each.seconds, each.megabytes) for each in runs]))
            cells = ((f"{each.seconds:.1f} s", f"{each.megabytes:,.0f} MB") for each in runs)
            rows.append((wards, *(cell for pair in cells for cell in pair)))
    show(("wards", "first plan", "memory", "new day", "memory"), *rows)
    growth = max((larger / smaller).max() for smaller, larger in pairwise(figures))
    print(f"Ten times the wards took at most {growth:.1f} times the time or memory.")
    against("growth no faster than the wards", growth <= 10)
