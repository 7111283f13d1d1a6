"""A simulated census of seven wards."""

from datetime import date, timedelta

import numpy as np

from wardpipe.arrays import Ints

# Each ward's usual count and mean length of stay in days.
WARDS = {
    "Alder": (16, 30),
    "Birch": (13, 40),
    "Cedar": (18, 35),
    "Hazel": (11, 28),
    "Maple": (14, 45),
    "Rowan": (9, 30),
    "Willow": (8, 80),
}

# By regime, calm and then busy: the chance that it lasts another day, the pace of admissions and
# discharges, and the count that the ward tends to.
_PERSISTENCE = np.array([0.992, 0.985])
_PACE = np.array([0.45, 2.2])
_PRESSURE = np.array([0.92, 1.15])
_WEEKEND_DISCHARGES = 0.4


def simulate(first_day: date, days: int, seed: int) -> Ints:
    """[day, ward]. Patients come and go at random, at the pace of each ward's hidden regime."""
    rng = np.random.RandomState(seed)  # unlike Generator, its stream is the same in every numpy
    usual, stay_days = np.array(list(WARDS.values()), dtype=np.float64).T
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


def wide_text(first_day: date, values: Ints) -> str:
    rows = ([first_day + timedelta(days=day), *row] for day, row in enumerate(values.tolist()))
    lines = [",".join(["date", *WARDS]), *(",".join(map(str, row)) for row in rows)]
    return "\n".join(lines) + "\n"
