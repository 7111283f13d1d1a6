"""The example: a simulated census of seven wards over seven years, with its other files.

No patient, nurse or hospital stands behind it. `python -m wardpipe.example data` rewrites the copy in
the checkout.
"""

import sys
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.example_staff import staff_files
from wardpipe.store.atomic import write_atomically

CENSUS_FILE = "example_census.csv"
SETTINGS_FILE = "example.toml"
ROSTER_FILE = "example_roster.csv"
CHANGES_FILE = "example_changes.csv"
STAFF_FILES = {kind: f"example_{kind}.csv" for kind in ("staff", "leave", "requests")}

FIRST_DAY, LAST_DAY = date(2019, 7, 1), date(2026, 6, 30)

# Each ward's usual count and mean length of stay in days.
_WARDS = {
    "Alder": (16, 30),
    "Birch": (13, 40),
    "Cedar": (18, 35),
    "Hazel": (11, 28),
    "Maple": (14, 45),
    "Rowan": (9, 30),
    "Willow": (8, 80),
}

_SETTINGS = f"""\
# Settings for the simulated example.
[census]
path = "{CENSUS_FILE}"

[calendar]
holidays = "GB-ENG"

[staffing]
pool = [26, 26, 26, 26, 26, 23, 23]  # Monday to Sunday
absence_rate = 1.0
nurse_cost = 200
shortage_cost = 300
patients_per_nurse = 5
min_nurses = 2

[wards."Willow"]
patients_per_nurse = 4

[roster]
path = "{ROSTER_FILE}"

[outlook]
max_moves = 2
move_cost = 30
changes = "{CHANGES_FILE}"

[outlook.temporary.bank]
cost = 260
limit = 1
notice_days = 2
fill_rate = 0.7

[rota]
staff = "{STAFF_FILES["staff"]}"
leave = "{STAFF_FILES["leave"]}"
requests = "{STAFF_FILES["requests"]}"
max_consecutive_shifts = 4

[schedule]
timezone = "Europe/London"
"""

_CHANGES = """\
from,to,ward,absent,extra,observations
2026-06-30,2026-07-02,Maple,1,0,0
2026-07-01,2026-07-05,Hazel,0,0,1
"""

# The roster's two periods. Each would cover nine in ten of the 90 days up to six weeks before it.
_PERIODS, _PERIOD_DAYS, _USUAL_DAYS = (date(2026, 6, 1), date(2026, 7, 13)), 42, 90

_HEADCOUNTS = (10, 11, 13, 8, 10, 6, 8)  # by ward

# By regime, calm and then busy: the chance that it lasts another day, the pace of admissions and
# discharges, and the count that the ward tends to.
_PERSISTENCE = np.array([0.992, 0.985])
_PACE = np.array([0.45, 2.2])
_PRESSURE = np.array([0.92, 1.15])
_WEEKEND_DISCHARGES = 0.4


def simulate(first_day: date, days: int, seed: int) -> Ints:
    """[day, ward]. Patients come and go at random, at the pace of each ward's hidden regime."""
    rng = np.random.RandomState(seed)  # unlike Generator, its stream is the same in every numpy
    usual, stay_days = np.array(list(_WARDS.values()), dtype=np.float64).T
    counts = np.empty((days, len(usual)), dtype=np.int64)
    count, regime, demand = usual.astype(np.int64), np.zeros(len(usual), dtype=np.int64), 0.0
    for day in range(days):
        regime ^= rng.random_sample(len(usual)) > _PERSISTENCE[regime]
        demand = 0.995 * demand + 0.008 * rng.standard_normal()  # shared by the hospital
        target = usual * _PRESSURE[regime] * (1 + demand)
        turnover = _PACE[regime] / stay_days
        weekend = (first_day.weekday() + day) % 7 >= 5
        leaving = rng.binomial(count, turnover * (_WEEKEND_DISCHARGES if weekend else 1.24))
        # Admissions are steered to the wards with room.
        arriving = rng.poisson(turnover * np.maximum(2 * target - count, 0))
        counts[day] = count = count - leaving + arriving
    return counts


def census_text() -> str:
    return _wide(FIRST_DAY, _counts())


def roster_text() -> str:
    ratios = [4 if ward == "Willow" else 5 for ward in _WARDS]
    ends = [(first - FIRST_DAY).days - _PERIOD_DAYS for first in _PERIODS]
    usual = np.quantile([_counts()[end - _USUAL_DAYS : end] for end in ends], 0.9, axis=1)
    nurses = np.maximum(np.ceil(usual / ratios), 2).astype(np.int64)
    return _wide(_PERIODS[0], nurses.repeat(_PERIOD_DAYS, axis=0))


@cache
def _counts() -> Ints:
    return simulate(FIRST_DAY, (LAST_DAY - FIRST_DAY).days + 1, seed=7)


def _wide(first_day: date, values: Ints) -> str:
    rows = ([first_day + timedelta(days=day), *row] for day, row in enumerate(values.tolist()))
    lines = [",".join(["date", *_WARDS]), *(",".join(map(str, row)) for row in rows)]
    return "\n".join(lines) + "\n"


def write_example(folder: Path) -> None:
    """Files that are already right are left alone, so that the sensor sees no change."""
    files = {
        CENSUS_FILE: census_text(),
        ROSTER_FILE: roster_text(),
        CHANGES_FILE: _CHANGES,
        SETTINGS_FILE: _SETTINGS,
    }
    headcounts = {(ward, "nurse"): count for ward, count in zip(_WARDS, _HEADCOUNTS, strict=True)}
    staff = staff_files(headcounts, _PERIODS[0], 3 * _PERIOD_DAYS)
    files |= {STAFF_FILES[kind]: text for kind, text in staff.items()}
    for name, text in files.items():
        path = folder / name
        if not path.is_file() or path.read_bytes() != text.encode():
            write_atomically(path, text.encode())


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
