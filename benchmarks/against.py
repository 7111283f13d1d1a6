"""An earlier commit beside the checkout: whole commands, as shipped, on the same libraries.

    make bench BENCH=against                  # against the first release
    make bench BENCH=against AGAINST=HEAD~3

The two take turns, so that a busy spell of the machine slows both.
"""

import io
import os
import subprocess
import sys
import zipfile
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from unittest.mock import patch

from benchmarks.measuring import CENSUS, CONFIG, Run, against, run, scratch, show
from benchmarks.scale import census_text, write_census

RELEASE = "58f5ab1"
BACKFILL_ORIGINS = 360

_CHECKOUT = Path(__file__).parents[1]
_SMALL, _LARGE, _BACKFILL = "new day, 7 wards", "new day, 700 wards", "backfill, 360 origins"
_TARGETS = {_SMALL: 0.75, _LARGE: 0.4, _BACKFILL: 0.65}  # of the release's time

Runs = list[list[Run]]  # by source tree


def export(commit: str, folder: Path) -> Path:
    """The commit's package, without touching the checkout or its list of worktrees."""
    line = ["git", "archive", "--format=zip", "--end-of-options", commit, "wardpipe"]
    done = subprocess.run(line, cwd=_CHECKOUT, capture_output=True, check=False)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip()
        sys.exit(f"Cannot read {commit} ({cause}). Set AGAINST to a commit that this clone has.")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


def run_from(tree: Path, folder: Path, *arguments: object) -> Run:
    """Each tree keeps its bytecode, as an installed package does."""
    with patch.dict(os.environ, PYTHONPATH=str(tree), PYTHONDONTWRITEBYTECODE=""):
        return run(folder, *arguments)


def new_days(trees: Sequence[Path], census: str, nights: int, *options: object) -> Runs:
    """Each night adds a day to the census. The first plan fills the store, and is not counted."""
    runs: Runs = [[] for _ in trees]
    with scratch() as root:
        for days_short in range(nights, -1, -1):
            for number, tree in enumerate(trees):
                folder = root / str(number)
                write_census(folder, census, days_short)
                runs[number].append(run_from(tree, folder, "plan", "census.csv", *options))
    return [each[1:] for each in runs]


def backfills(trees: Sequence[Path]) -> Runs:
    """Of the census's last origins, from an empty home."""
    last = date.fromisoformat(CENSUS.read_text().splitlines()[-1].partition(",")[0])
    first = last - timedelta(days=BACKFILL_ORIGINS - 1)
    arguments = ("backfill", CENSUS, "--config", CONFIG, "--from", first)
    with scratch() as root:
        return [[run_from(tree, root / str(n), *arguments)] for n, tree in enumerate(trees)]


def main() -> None:
    commit = os.environ.get("AGAINST") or RELEASE
    with scratch() as folder:
        trees = export(commit, folder), _CHECKOUT
        found = {
            _SMALL: new_days(trees, CENSUS.read_text(), 5, "--config", CONFIG),
            _LARGE: new_days(trees, census_text(700), 3),
            _BACKFILL: backfills(trees),
        }
    rows, ratios = [], {}
    for name, sides in found.items():
        then, now = (median(each.seconds for each in runs) for runs in sides)
        held, holds = (max(each.megabytes for each in runs) for runs in sides)
        ratios[name] = now / then, holds / held
        times = f"{then:.1f} s", f"{now:.1f} s", f"{now / then:.2f}"
        rows.append((name, *times, f"{held:,.0f} MB", f"{holds:,.0f} MB", f"{holds / held:.2f}"))
    show(("median time, peak memory", *(commit, "checkout", "ratio") * 2), *rows)
    if commit == RELEASE:
        for name, most in _TARGETS.items():
            against(f"{name} in {most} of the time", ratios[name][0] <= most)
        against("no more memory", all(memory <= 1 for _, memory in ratios.values()))
