"""The layer of staffing plans."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from wardpipe.evaluation.protocols import Protocol
from wardpipe.pipeline.distributions import Scenarios, histogram_of
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.layer import Layer
from wardpipe.settings.staffing import Solver
from wardpipe.staffing import Plan, Problem, solve
from wardpipe.staffing.rules import Rules
from wardpipe.store import Record
from wardpipe.store.fingerprints import digest
from wardpipe.store.shelf import Columns
from wardpipe.uncertainty.histogram import Histogram


class Planner:
    """Poses and solves an origin's problem under the hospital's rules."""

    def __init__(self, hospital: Hospital, protocol: Protocol) -> None:
        self.hospital, self.lead = hospital, hospital.settings.forecast.lead_days
        self.rules = Rules(
            hospital.settings, hospital.leave, hospital.kept, protocol.name == "study"
        )

    def days(self, origin: date) -> list[date]:
        return self.hospital.days_after(origin)[self.lead :]

    def problem(self, origin: date, occupancy: Histogram) -> Problem:
        """`occupancy` covers the whole horizon. The lead time is dropped here."""
        wards = self.hospital.reporting_wards(origin)
        return self.rules.problem(self.days(origin), wards, occupancy.after(self.lead))

    def solve(self, problem: Problem, solver: Solver = "marginal") -> Plan:
        """Only the plan itself takes the solver from the settings. Variants take the quickest."""
        return solve(problem, solver, self.hospital.settings.staffing.solver_seconds)

    def rules_digest(self, origin: date) -> str:
        """Stands for all of an origin's problem but its occupancy."""
        settings, days = self.hospital.settings, self.days(origin)
        week_start = days[0] - timedelta(days=days[0].weekday())
        owns = (settings.own(ward) for ward in self.hospital.reporting_wards(origin))
        return digest(
            days,
            settings.staffing.model_dump(exclude={"leave"}),
            [own.model_dump(exclude={"models"}, exclude_unset=True) for own in owns],
            self.rules.available(days, settings.staffing.absence_rate),
            [item for item in self.rules.kept.items() if week_start <= item[0][0] <= days[-1]],
        )


class Plans(Layer):
    """Nurses for each ward and planned day, with the shortage and cost to expect."""

    name = "staffing_plan"

    @cached_property
    def scenarios(self) -> Scenarios:
        return Scenarios(self.hospital, self.model, self.protocol)

    @cached_property
    def planner(self) -> Planner:
        return Planner(self.hospital, self.protocol)

    def depends_on(self, origin: date) -> tuple[object, ...]:
        return self.scenarios.fingerprint(origin), self.planner.rules_digest(origin)

    def prepare(self, origins: Sequence[date]) -> None:
        self.scenarios.refresh(origins)

    def compute(self, origin: date) -> Columns:
        problem = self.problem(origin)
        plan = self.planner.solve(problem, self.settings.staffing.solver)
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


def plan_of(record: Record) -> Plan:
    return Plan(
        nurses=record.by_day("nurses"),
        expected_shortage=record.by_day("expected_shortage"),
        shortage_probability=record.by_day("shortage_probability"),
        expected_cost=record.by_day("expected_cost"),
        solver=str(record["solver"][0]),
        status=str(record["status"][0]),
    )
