"""Time reading simulated stays and patient-nights, beside the first release and plain pandas."""

import os
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.against import RELEASE, export
from benchmarks.measuring import against, run, scratch, show, timed
from wardpipe.arrays import Floats

ROWS, WARDS, DAYS, REPEATS = 1_000_000, 40, 5 * 365, 3
FORMATS = {"ISO": ("%Y-%m-%d %H:%M:%S", "%Y-%m-%d"), "day-first": ("%d/%m/%Y %H:%M", "%d/%m/%Y")}
MOST = 1.3  # times as long as the release takes for the stays

_CHECKOUT = Path(__file__).parents[1]
_READ = """
import sys, time, numpy, pathlib
from wardpipe.census import read_census
from wardpipe.settings.census import CensusSettings
started = time.process_time()
census = read_census(pathlib.Path(sys.argv[1]), CensusSettings())
print(time.process_time() - started)
numpy.save("counts", numpy.nan_to_num(census.counts))
"""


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


def simulated_nights(count: int) -> pd.DataFrame:
    """The first rows of a nightly list of the patients of such stays."""
    stays = simulated_stays(count // 5).dropna()
    first, last = (stays[column].dt.normalize() for column in ("admitted", "discharged"))
    nights = stays.assign(date=first).loc[stays.index.repeat((last - first).dt.days)]
    nights["date"] += pd.to_timedelta(nights.groupby(level=0).cumcount(), "D")
    nights = nights.rename(columns={"stay_id": "patient_id"})[["date", "ward", "patient_id"]]
    return nights.sort_values("date", kind="stable")[:count]


def stays_with_pandas(path: Path, form: str) -> Floats:
    """Is told the columns and the form of the dates, and checks nothing."""
    stays = pd.read_csv(path)
    arrived, left = (
        stays.groupby([pd.to_datetime(stays[column], format=form).dt.normalize(), "ward"]).size()
        for column in ("admitted", "discharged")
    )
    change = arrived.unstack().sub(left.unstack(), fill_value=0)
    return change.asfreq("D").fillna(0).cumsum().to_numpy()


def nights_with_pandas(path: Path, form: str) -> Floats:
    nights = pd.read_csv(path)
    counts = nights.groupby([pd.to_datetime(nights["date"], format=form), "ward"]).size()
    return counts.unstack().asfreq("D").fillna(0).to_numpy()


def with_wardpipe(tree: Path, path: Path) -> tuple[float, Floats]:
    """CPU seconds in a new process, without its imports."""
    with patch.dict(os.environ, PYTHONPATH=str(tree)):
        seconds = float(run(path.parent, path, program=("-c", _READ)).output)
    return seconds, np.load(path.parent / "counts.npy")


def main() -> None:
    print(f"{ROWS:,} simulated rows on {WARDS} wards, from CSV. CPU time, median of {REPEATS}.")
    rows, ratios = [], []
    with scratch() as folder:
        release = export(RELEASE, folder / "release")
        stays, nights = folder / "stays.csv", folder / "nights.csv"
        for name, (moment, day) in FORMATS.items():
            simulated_stays(ROWS).to_csv(stays, index=False, date_format=moment)
            simulated_nights(ROWS).to_csv(nights, index=False, date_format=day)
            # They take turns, so that a machine whose speed drifts slows all alike.
            turns = (release, stays), (_CHECKOUT, stays), (_CHECKOUT, nights)
            rounds = [[with_wardpipe(*turn) for turn in turns] for _ in range(REPEATS)]
            then, *now = (median(each[turn][0] for each in rounds) for turn in range(3))
            peers = (
                timed(lambda form=moment: stays_with_pandas(stays, form)),
                timed(lambda form=day: nights_with_pandas(nights, form)),
            )
            for kind, ours, (_, counts), (peer, expected) in zip(
                ("stays", "patient-nights"), now, rounds[-1][1:], peers, strict=True
            ):
                times = f"{ours:.2f} s", f"{then:.2f} s", f"{ours / then:.2f}", f"{peer:.2f} s"
                rows.append((f"{kind}, {name}", *times, np.array_equal(counts, expected)))
                ratios.append(ours / then)
    show(("", "wardpipe", f"{RELEASE}, stays", "ratio", "pandas, once", "same counts"), *rows)
    against(f"each in {MOST} times the release's time for stays", max(ratios) <= MOST)
