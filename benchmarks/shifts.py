"""Three shifts and three grades, solved for 7, 70 and 700 wards. Every grade's pool binds."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from benchmarks.measuring import against, show, timed
from wardpipe.example import FIRST_DAY, simulate
from wardpipe.settings import Settings, parse_settings
from wardpipe.staffing import Plan, solve
from wardpipe.staffing.rules import Rules
from wardpipe.uncertainty.histogram import Histogram

SIZES = (7, 70, 700)
SCENARIOS = 1000
DAYS = [date(2027, 1, 4) + timedelta(days=day) for day in range(42)]

SHIFTS = {
    "early": {"start": "07:00", "end": "15:00"},
    "late": {"start": "13:30", "end": "21:30"},
    "night": {"start": "21:00", "end": "07:30"},
}
# The pool for seven wards, pay, shortage cost, patients per nurse by day and at night, minimum.
GRADES = {
    "charge": (12, 300, 60, 18, 24, 0),
    "registered": (20, 220, 150, 9, 12, 1),
    "support": (36, 140, 200, 3.5, 4.5, 2),
}


def hospital(wards: int, budget: bool) -> Settings:
    grades = {}
    for name, (pool, pay, shortage, by_day, at_night, least) in GRADES.items():
        grades[name] = {
            "pool": pool * wards // 7,
            "absence_rate": wards / 7,
            "nurse_cost": {"early": pay, "late": 1.1 * pay, "night": 1.4 * pay},
            "shortage_cost": shortage,
            "patients_per_nurse": {"early": by_day, "late": by_day, "night": at_night},
            "min_nurses": least,
            **({"weekly_nurse_days": int((0.97 * pool - 1) * wards)} if budget else {}),
        }
    return parse_settings({"shifts": SHIFTS, "grades": grades})


def simulated_scenarios(wards: int) -> Histogram:
    """The example's wards, each with other luck, and a spread like that of a plan's forecast."""
    rng = np.random.default_rng(wards)
    levels = np.hstack([simulate(FIRST_DAY, 400, seed)[-len(DAYS) :] for seed in range(wards // 7)])
    noise = 3 * rng.standard_normal((SCENARIOS, *levels.shape), dtype=np.float32)
    return Histogram.of(np.rint(levels + noise).clip(0).astype(np.int16))


def main() -> None:
    rows, seconds = [], {}
    for size in SIZES:
        wards, occupancy = [f"Ward {ward}" for ward in range(size)], simulated_scenarios(size)
        for budget in (False, True):
            rules = Rules(hospital(size, budget))

            def planned(r: Rules = rules, w: list[str] = wards, o: Histogram = occupancy) -> Plan:
                return solve(r.problem(DAYS, w, o))

            seconds[size, budget], plan = timed(planned, repeats=1 if size == 700 else 3)
            problem = rules.problem(DAYS, wards, occupancy)
            used = plan.by_shift.nurses.sum(axis=(1, 2)) == problem.pools
            check = ""
            if size == 7:
                milp, other = timed(lambda p=problem: solve(replace(p), "compact"))
                agrees = math.isclose(other.objective, plan.objective, rel_tol=1e-9)
                check = f"{milp:.2f} s, {'the same cost' if agrees else 'ANOTHER COST'}"
            rules_on = "pools and weekly budgets" if budget else "pools"
            took = f"{seconds[size, budget]:.3f} s"
            rows.append((size, rules_on, took, f"{used.mean():.0%}", plan.status, check))
    show(("wards", "limits", "time", "pools used up", "status", "compact MILP"), *rows)
    growth = max(math.log10(seconds[700, budget] / seconds[70, budget]) for budget in (False, True))
    print(f"From 70 to 700 wards, time grows at most as wards to the power {growth:.2f}.")
    against("7 wards in 1 s", max(seconds[7, False], seconds[7, True]) < 1)
    against("70 wards in 10 s", max(seconds[70, False], seconds[70, True]) < 10)
    against("about linear to 700, a power under 1.3", growth < 1.3)
