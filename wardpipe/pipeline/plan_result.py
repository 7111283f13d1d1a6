"""Gathering one origin's plan with all that its outputs show."""

from dataclasses import replace
from datetime import date

import numpy as np

from wardpipe.census import review
from wardpipe.models.protocol import FitError
from wardpipe.models.rolling import MIN_FIT_DAYS, fit_stream
from wardpipe.pipeline.distributions import histogram_of
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.plan_notes import plan_notes
from wardpipe.pipeline.plans import Planner, Plans, plan_of
from wardpipe.reports.results import PlanResult, Regimes, WhatIf
from wardpipe.staffing import Infeasible, Plan, Problem


def plan_result(hospital: Hospital, origin: date) -> PlanResult:
    plans = Plans(hospital, hospital.model, hospital.live)
    plan, record = plan_of(plans.record(origin)), plans.scenarios.record(origin)
    occupancy = histogram_of(record)
    problem = plans.planner.problem(origin, occupancy)
    found = plans.scenarios.errors.estimate(origin)
    census = hospital.census.until(origin)
    unkept = None
    if not np.isnan(problem.kept).all():
        free = replace(plans.planner.rules, kept={})
        posed = free.problem(problem.days, problem.wards, problem.occupancy)
        unkept = _what_if("", plans.planner, posed)
    return PlanResult(
        origin=origin,
        model=plans.model,
        source=hospital.census_path.name,
        is_example=hospital.is_example,
        settings=hospital.settings,
        history=census.counts[:, census.reporting(origin)],
        point=record.by_day("point"),
        spread=found.distribution.spread,
        paths=plans.scenarios.paths(origin, found, hospital.settings.scenarios.count),
        occupancy=occupancy,
        problem=problem,
        plan=plan,
        unkept=unkept.plan if unkept else None,
        other_pools=_other_pools(plans.planner, problem, plan),
        regimes=[_regimes(hospital, origin, ward) for ward in problem.wards],
        notes=plan_notes(hospital, found, problem, plan, unkept),
        findings=review(census),
    )


def _other_pools(planner: Planner, problem: Problem, plan: Plan) -> list[WhatIf]:
    """With no pool, "one fewer" is one below the busiest day."""

    def with_available(label: str, available: np.ndarray) -> WhatIf:
        return _what_if(label, planner, replace(problem, available=np.maximum(available, 0)))

    if np.isinf(problem.available).all():
        most = max(plan.nurses.sum(axis=1).max() - 1, 0)
        capped = with_available(f"At most {most:,} a day", np.full(len(problem.days), float(most)))
        return [capped, WhatIf("No limit, as planned", plan)]
    return [
        with_available("One nurse fewer", problem.available - 1),
        WhatIf("As planned", plan),
        with_available("One nurse more", problem.available + 1),
    ]


def _what_if(label: str, planner: Planner, problem: Problem) -> WhatIf:
    try:
        return WhatIf(label, planner.solve(problem))
    except Infeasible as conflict:
        return WhatIf(label, None, str(conflict))


def _regimes(hospital: Hospital, origin: date, ward: str) -> Regimes | str:
    """From a fit up to the origin, whichever model made the plan."""
    from wardpipe.models.armsr.model import ArmsrOptions, fit_ward  # numba is slow to import

    history = hospital.history.until(hospital.census.index(origin))
    history = history.ward(hospital.columns([ward])[0])
    if len(history.counts) < MIN_FIT_DAYS:
        return f"under {MIN_FIT_DAYS} days to fit on"
    options = hospital.settings.options("armsr", ward)
    assert isinstance(options, ArmsrOptions)
    try:
        fit = fit_ward(history, options, fit_stream(hospital.settings.seed, origin)).fit
    except FitError as error:
        return str(error)
    return Regimes(fit.smoothed, np.sqrt(fit.parameters.variances), fit.converged)
