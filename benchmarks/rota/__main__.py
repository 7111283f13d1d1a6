"""python -m benchmarks.rota FILE --seconds 60 --out rota.csv"""

import argparse
import csv
import time
from pathlib import Path

_WRITING_SECONDS = 0.3


def main() -> None:
    started = time.monotonic()
    parser = argparse.ArgumentParser(description="Solve an instance of Curtois and Qu's format.")
    parser.add_argument("file", type=Path)
    parser.add_argument("--seconds", type=float, default=60, help="Start-up included.")
    parser.add_argument("--out", type=Path, help="Rows of employee, day and shift.")
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    if not asked.file.is_file():
        parser.error(f"there is no file {asked.file}")

    from benchmarks.rota.instances import read_instance
    from wardpipe.rostering.solver.search import solve

    instance = read_instance(asked.file)
    left = asked.seconds - (time.monotonic() - started) - _WRITING_SECONDS
    found = solve(instance.problem, left, seed=asked.seed)
    if asked.out:
        asked.out.parent.mkdir(parents=True, exist_ok=True)
        with asked.out.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([("employee", "day", "shift"), *instance.rows(found.rota)])
    took = time.monotonic() - started
    print(f"{asked.file.name}: cost {found.cost}, lower bound {found.bound}, {took:.1f} s")


if __name__ == "__main__":
    main()
