"""Time reading simulated stays, beside a few lines of plain pandas that trust the file."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import against, scratch, timed
from wardpipe.arrays import Floats
from wardpipe.census import read_census
from wardpipe.settings.census import CensusSettings

SIZES = (100_000, 1_000_000)
FORMATS = {"ISO": "%Y-%m-%d %H:%M:%S", "day-first": "%d/%m/%Y %H:%M"}
WARDS, DAYS, REPEATS = 40, 5 * 365, 3


def simulated_stays(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(count)
    start = pd.Timestamp("2020-01-01")
    admitted = start + pd.to_timedelta(rng.integers(0, DAYS * 86_400, count), "s")
    discharged = admitted + pd.to_timedelta(rng.exponential(6 * 86_400, count).round(), "s")
    return pd.DataFrame(
        {
            "stay_id": rng.permutation(count) + 10**7,
            "ward": [f"Ward {ward:02}" for ward in rng.integers(1, WARDS + 1, count)],
            "admitted": admitted,
            "discharged": discharged.where(discharged < start + pd.Timedelta(days=DAYS)),
        }
    )


def with_wardpipe(path: Path) -> Floats:
    return np.nan_to_num(read_census(path, CensusSettings()).counts)


def with_pandas(path: Path, form: str) -> Floats:
    """Is told the columns and the form of the dates, and checks nothing."""
    stays = pd.read_csv(path)
    arrived, left = (
        stays.groupby([pd.to_datetime(stays[column], format=form).dt.normalize(), "ward"]).size()
        for column in ("admitted", "discharged")
    )
    change = arrived.unstack().sub(left.unstack(), fill_value=0)
    return change.asfreq("D").fillna(0).cumsum().to_numpy()


def main() -> None:
    print(f"Simulated stays on {WARDS} wards over {DAYS} days, from CSV. Median of {REPEATS}.")
    print(f"{'dates':<10}{'stays':>11}{'wardpipe':>11}{'pandas':>9}  same counts")
    with scratch() as folder:
        path = folder / "stays.csv"
        for name, form in FORMATS.items():
            times = []
            for size in SIZES:
                simulated_stays(size).to_csv(path, index=False, date_format=form)
                ours, counts = timed(partial(with_wardpipe, path), REPEATS)
                peers, expected = timed(partial(with_pandas, path, form), REPEATS)
                same = np.array_equal(counts, expected)
                print(f"{name:<10}{size:>11,}{ours:>9.2f} s{peers:>7.2f} s  {same}")
                times.append(ours)
            print(f"{name}: ten times the rows took {times[1] / times[0]:.1f} times as long.")
            against("a million in 10 s, and 12 times", times[1] < min(10, 12 * times[0]))
