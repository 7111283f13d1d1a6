"""One plan of 1,000 scenarios by each solver, then with every rule on, then its outputs."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import tomlkit

from benchmarks.measuring import CONFIG, against, pipeline, scratch, show, timed
from wardpipe.planning.report.files import write_plan
from wardpipe.planning.result import PlanResult
from wardpipe.planning.result_stage import PlanResults
from wardpipe.settings.staffing import Solver
from wardpipe.staffing import Plan, Problem, solve
from wardpipe.staffing.milp import OutOfTime
from wardpipe.uncertainty.histogram import Histogram

LIMIT_SECONDS = 200


def from_scenarios(result: PlanResult, problem: Problem, solver: Solver) -> Plan | None:
    """Reducing the scenarios to histograms and building the model are part of the time."""
    occupancy = Histogram.of(result.paths[:, result.lead_days :])
    try:
        return solve(replace(problem, occupancy=occupancy), solver, LIMIT_SECONDS)
    except OutOfTime:
        return None


def every_rule(folder: Path, result: PlanResult) -> PlanResult:
    days, nurses = result.problem.days, result.plan.nurses
    most = int(nurses.sum(axis=1).max())
    (folder / "leave.csv").write_text(f"date,nurses\n{days[10]},2\n{days[20]},1\n")
    settings = tomlkit.parse(CONFIG.read_text()).unwrap()
    settings["staffing"] |= {
        **{"pool": [most + 2] * 5 + [most + 1] * 2, "leave": "leave.csv"},
        **{"min_nurses": 1, "max_nurses": 6, "beds": 30, "max_shortage_probability": 0.6},
        "weekly_nurse_days": int(7 * nurses.sum(axis=1).mean()) - 4,
    }
    settings["wards"][result.wards[0]] = {"closed": [{"from": days[30], "to": days[33]}]}
    (config := folder / "rules.toml").write_text(tomlkit.dumps(settings))
    write_plan(pipeline(config).stage(PlanResults).at(result.origin - timedelta(35)), folder)
    return pipeline(config, keep=folder / "plan.csv").stage(PlanResults).at(result.origin)


def main() -> None:
    with scratch() as folder:
        run = pipeline()
        result = run.stage(PlanResults).at(run.census.last_day)
        ruled = every_rule(folder, result)
        writing, _ = timed(lambda: write_plan(ruled, folder), repeats=3)
    cases: dict[str, tuple[PlanResult, Solver, int]] = {
        "marginal allocation": (result, "marginal", 51),
        "compact MILP": (result, "compact", 5),
        f"extensive form, limited to {LIMIT_SECONDS} s": (result, "extensive", 1),
        "compact MILP, every rule on": (ruled, "compact", 5),
    }
    rows, times = [], []
    for name, (case, solver, repeats) in cases.items():
        seconds, plan = timed(lambda c=case, s=solver: from_scenarios(c, c.problem, s), repeats)
        found = (f"{plan.objective:,.1f}", plan.status) if plan else ("", "no plan at the limit")
        rows.append((name, f"{1000 * seconds:,.1f} ms", *found))
        times.append(seconds)
    show(("", "time", "objective", "status"), *rows)
    marginal, _, extensive, with_rules = times
    print(f"Writing all six files, the report and the workbook among them: {writing:.2f} s.")
    against("a plan in 20 ms", marginal < 0.02)
    against(
        "under a 10,000th of the time that the extensive form ran", extensive / marginal >= 10_000
    )
    against("every rule in 2 s, and the outputs in 3 s", with_rules < 2 and writing < 3)
