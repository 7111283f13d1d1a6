"""The stored staffing plans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from wardpipe.pipeline.stages.planner import Planner
from wardpipe.pipeline.stages.scenario_histograms import Scenarios, histogram_of
from wardpipe.pipeline.stored_stage import StoredAsset
from wardpipe.staffing import Plan, Problem
from wardpipe.store import Record
from wardpipe.store.shelf import Columns


@dataclass(frozen=True, eq=False)
class Plans(StoredAsset):
    """Nurses per ward for days 43-84 after each origin, at the least expected cost."""

    name = "staffing_plan"
    group = "step4_staffing"

    scenarios: Scenarios
    planner: Planner

    def depends_on(self, origin: date) -> tuple[object, ...]:
        return self.scenarios.fingerprint(origin), self.planner.rules_digest(origin)

    def prepare(self, origins: Sequence[date]) -> None:
        self.scenarios.refresh(origins)

    def compute(self, origin: date) -> Columns:
        problem = self.problem(origin)
        plan = self.planner.solve(problem, self.planner.chosen_solver)
        return {
            "ward": np.array(problem.wards, dtype=object),
            "nurses": plan.nurses.T,
            "expected_shortage": plan.expected_shortage.T,
            "shortage_probability": plan.shortage_probability.T,
            "expected_cost": plan.expected_cost.T,
            "solver": np.full(len(problem.wards), plan.solver),
            "status": np.full(len(problem.wards), plan.status),
        }

    def problem(self, origin: date) -> Problem:
        return self.planner.problem(origin, histogram_of(self.scenarios.record(origin)))

    def facts(self, origin: date) -> Mapping[str, object]:
        record, days = self.record(origin), self.planner.days(origin)
        plan = plan_of(record)
        table = {
            "date": np.repeat(np.array(days), len(record.wards)),
            "ward": np.tile(record["ward"], len(days)),
            "nurses": plan.nurses.ravel(),
            "shortage_probability": plan.shortage_probability.ravel(),
        }
        return {
            "solver": plan.solver,
            "solver_status": plan.status,
            "expected_cost_per_day": round(plan.objective / len(days), 2),
            "nurse_days": int(plan.nurses.sum()),
            "preview": pd.DataFrame(table),
        }


def plan_of(record: Record) -> Plan:
    return Plan(
        nurses=record.by_day("nurses"),
        expected_shortage=record.by_day("expected_shortage"),
        shortage_probability=record.by_day("shortage_probability"),
        expected_cost=record.by_day("expected_cost"),
        solver=str(record["solver"][0]),
        status=str(record["status"][0]),
    )
