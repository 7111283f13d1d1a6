"""python -m benchmarks [NAME ...]"""

import importlib
import os
import platform
import sys

QUICK = ("fit", "plan", "shifts", "rolling", "stays", "outlook")
LONG = (
    "against",
    "scale",
    "backtest",
    "accuracy",
    "watch",
    "alternatives",
    "study",
    "chronos",
    "rota",
    "duty",
    "advice",
    "holds",
    "growth",
    "rates",
    "tracker",
    "board",
)

if __name__ == "__main__":
    names = [*QUICK, *LONG] if sys.argv[1:] == ["all"] else sys.argv[1:] or QUICK
    if unknown := set(names) - {*QUICK, *LONG}:
        sys.exit(f"No benchmark {min(unknown)}. Choose from: all, {', '.join(QUICK + LONG)}.")

    from benchmarks.measuring import CENSUS, IS_REAL

    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}.")
    print(f"Census: {CENSUS.name}, {'real' if IS_REAL else 'simulated: the study is not here'}.")
    for name in names:
        print(f"\n== {name} ==", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
