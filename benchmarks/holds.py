"""How often real censuses would be held back, night by night, and how many slips are caught."""

from dataclasses import replace
from datetime import date

import numpy as np

from benchmarks.measuring import CENSUS, CONFIG, IS_REAL, REAL, against, show
from wardpipe.census import Census
from wardpipe.evaluation.protocols import days_between, origins_ending
from wardpipe.nightly.judge import Baseline, Judge
from wardpipe.pipeline.stages.staffing_plan import Plans, plan_of
from wardpipe.pipeline.workers import use_one_thread
from wardpipe.reports.frames import plan_frame
from wardpipe.run.request import Request
from wardpipe.run.wiring import Run

NIGHTS = 730
SLIPS = {
    "a digit too many": lambda n: 10 * n,
    "one too few": lambda n: n // 10,
    "zero": lambda n: 0,
}


def _request(file: str, **columns: str) -> Request:
    return Request(REAL / file, census_options=columns, in_memory=True)


CENSUSES = {
    "study": Request(CENSUS, CONFIG, in_memory=True),
    "Germany": _request("germany_icu.csv", count_column="intensivbetten_belegt"),
    "Belgium": _request("belgium_hospitals.csv", count_column="TOTAL_IN_ICU"),
    "Ireland": _request("ireland_trolleys.csv", count_column="Total"),
}


def replay(run: Run, origins: list[date]) -> tuple[list[date], dict[str, float]]:
    """Each night sees the census up to its own day. Nobody corrects or accepts anything."""
    plans, judge, rng = run.stage(Plans), run.stage(Judge), np.random.default_rng(0)
    held, caught, last = [], {name: [] for name in SLIPS}, None

    def is_held(census: Census) -> bool:
        tonight = replace(judge, counts=replace(judge.counts, census=census))
        return bool(tonight.doubts(census.last_day, last, ()))

    plans.refresh(origins)  # no plan sees past its origin, so one run serves every night
    for origin in origins:
        census = run.census.until(origin)
        if is_held(census):
            held.append(origin)
            continue
        ward = rng.choice(np.flatnonzero(census.counts[-1] > 0))
        for name, slip in SLIPS.items() if origin.day % 3 == 0 else ():
            counts = census.counts.copy()
            counts[-1, ward] = slip(counts[-1, ward])
            caught[name].append(is_held(replace(census, counts=counts)))
        last = Baseline(origin, plan_frame(plans.problem(origin), plan_of(plans.record(origin))))
    return held, {name: float(np.mean(found)) for name, found in caught.items()}


def main() -> None:
    if not IS_REAL:
        print("Skipped: set WARDPIPE_REAL_DATA to the folder of the real censuses.")
        return
    use_one_thread()
    rows, shares = [("census", "nights", "held", "share", "longest", *SLIPS)], {}
    for name, request in CENSUSES.items():
        run = Run(request)
        origins = origins_ending(run.scope.last_day, NIGHTS)
        if name == "Belgium":  # from the first night that can be planned, to take in its surges
            origins = days_between(run.scope.first_plan_origin, run.scope.last_day)
        held, caught = replay(run, origins)
        spells = "".join("x" if origin in held else " " for origin in origins).split()
        shares[name], longest = len(held) / len(origins), max(map(len, spells), default=0)
        found = (f"{share:.0%}" for share in caught.values())
        rows.append((name, len(origins), len(held), f"{shares[name]:.1%}", longest, *found))
    show(*rows)
    against("at most 1% of nights held", max(shares["study"], shares["Germany"]) <= 0.01)
