"""Time reading simulated stays, beside a few lines of plain pandas that trust the file."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import against, scratch, show, timed
from wardpipe.arrays import Floats
from wardpipe.census import read_census
from wardpipe.settings.census import CensusSettings

SIZES = (100_000, 1_000_000)
FORMATS = {"ISO": "%Y-%m-%d %H:%M:%S", "day-first": "%d/%m/%Y %H:%M"}
WARDS, DAYS, REPEATS = 40, 5 * 365, 5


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
    for name, form in FORMATS.items():
        rows = []
        with scratch() as folder:
            paths = [folder / f"{size}.csv" for size in SIZES]
            for size, path in zip(SIZES, paths, strict=True):
                simulated_stays(size).to_csv(path, index=False, date_format=form)
            # The sizes take turns, so that a machine whose speed drifts slows both alike.
            rounds = [[timed(partial(with_wardpipe, p))[0] for p in paths] for _ in range(REPEATS)]
            few, many = medians = np.median(rounds, axis=0)
            for size, path, ours in zip(SIZES, paths, medians, strict=True):
                peers, expected = timed(partial(with_pandas, path, form))
                same = np.array_equal(with_wardpipe(path), expected)
                rows.append((f"{size:,}", f"{ours:.2f} s", f"{peers:.2f} s", same))
        show((f"{name} dates", "wardpipe", "pandas, once", "same counts"), *rows)
        print(f"Ten times the rows took {many / few:.1f} times as long.")
        against("a million in 10 s, and 12 times", many < min(10, 12 * few))
