"""Plans by shift and grade, against brute force and identities."""

from dataclasses import replace

import numpy as np
import pytest

from wardpipe.staffing import Budget, Infeasible, limited, solve
from wardpipe.staffing.milp import OutOfTime
from wardpipe.staffing.worth import pool_worth
from wardpipe.uncertainty.histogram import Histogram
from wardpipe_tests.staffing.graded_problems import (
    RULES,
    cost_of,
    graded_problem,
    least_cost,
    under_rules,
)
from wardpipe_tests.staffing.problems import random_problem, with_rules

SOLVERS = ("marginal", "flow", "compact", "extensive")
# Days, wards, shifts and grades.
SHAPES = ((1, 1, 3, 3), (1, 2, 1, 3), (2, 1, 1, 3), (2, 2, 1, 2), (1, 2, 2, 2), (2, 1, 3, 1))
COMBINED = (RULES[:4], (*RULES[:2], *RULES[-2:]), RULES[::2], RULES[1::2], RULES)


def check_against_brute_force(rules, shape, seeds, enough):
    solved = 0
    for seed in seeds:
        rng = np.random.default_rng([seed, *shape, *map(RULES.index, rules)])
        problem, paths = graded_problem(rng, shape)
        problem = under_rules(problem, rules, rng)
        if np.isinf(least := least_cost(problem, paths)):
            with pytest.raises(Infeasible, match=r"2024-01-0\d: .* That is [1-9]\d* nurses? miss"):
                solve(problem)
            continue
        for solver in SOLVERS:
            plan = solve(problem, solver)
            found = [plan.objective, cost_of(problem, paths, plan.by_shift.nurses)]
            assert found == pytest.approx([least, least], rel=1e-9), (seed, shape, solver)
        if (solved := solved + 1) == enough:
            break
    return solved


@pytest.mark.parametrize(
    "rules",
    [(), *((rule,) for rule in RULES), *COMBINED],
    ids=lambda rules: "+".join(rules) or "none",
)
def test_every_solver_matches_brute_force_with_shifts_and_grades(rules):
    for shape in SHAPES:
        assert check_against_brute_force(rules, shape, range(2000), enough=1) == 1


@pytest.mark.parametrize("seed", range(6))
def test_one_shift_and_one_grade_give_the_plan_without_them(seed):
    rng = np.random.default_rng(seed)
    plain, _ = random_problem(rng, days=7, wards=5, scenarios=30, most=20)
    plain = with_rules(plain, ["available", "max_nurses"], rng)
    named = replace(plain.in_full, shifts=("long day",), grades=("registered",))
    before = solve(plain)
    for solver in ("marginal", "flow"):
        plan = solve(named, solver)
        assert (plan.by_shift.nurses[..., 0, 0] == before.nurses).all()
        assert (plan.expected_shortage == before.expected_shortage).all()
        assert plan.objective == before.objective


def short_staffed(seed):
    problem, paths = graded_problem(np.random.default_rng(seed), (3, 4, 3, 3), 30, patients=20)
    return replace(problem, available=np.tile([8.0, 12, 16], (3, 1))), paths


@pytest.mark.parametrize("grade", range(3))
def test_a_larger_pool_never_costs_more(grade):
    problem, _ = short_staffed(grade)
    costs = [
        solve(problem.with_pools(problem.pools + more * (np.arange(3) == grade))).objective
        for more in (-8, -1, 0, 1, 2, 10, np.float64(1000))
    ]
    assert (np.diff(costs) <= 1e-6).all()
    assert costs[-1] < costs[0]


@pytest.mark.parametrize("solver", SOLVERS[1:])
@pytest.mark.parametrize("pay", ["any", "equal"])
def test_a_senior_stands_in_only_where_cheaper_or_the_junior_pool_is_empty(pay, solver):
    problem, paths = graded_problem(np.random.default_rng(3), (2, 3, 2, 3), 6, patients=20)
    problem = replace(
        problem,
        available=np.array([[60.0, 60, 60], [60, 4, 4]]),
        patients_per_nurse=np.broadcast_to([20.0, 10, 3], (3, 2, 3)),
        nurse_cost=problem.nurse_cost if pay == "any" else np.full((3, 2, 3), 100.0),
    )
    nurses = solve(problem, solver).by_shift.nurses
    cost, rises = cost_of(problem, paths, nurses), []
    for *place, senior in np.argwhere(nurses):
        for junior in range(senior + 1, 3):
            swapped = nurses.copy()
            swapped[*place, [senior, junior]] += [-1, 1]
            rises.append(cost_of(problem, paths, swapped) - cost)  # infinite for an empty pool
    assert min(rises) > 1e-6
    assert np.isinf(rises).any()
    assert np.isfinite(rises).any()
    assert nurses[1, ..., 0].max() > 1  # one charge nurse covers 20, so the others stand in


def test_equally_cheap_plans_spread_a_short_pool_evenly():
    problem, _ = graded_problem(np.random.default_rng(0), (1, 3, 2, 2))
    alike = {"nurse_cost": 100.0, "shortage_cost": 300.0, "patients_per_nurse": 4.0}
    problem = replace(
        problem,
        occupancy=Histogram.certain(np.full((1, 3), 20.0)),
        available=np.array([[6.0, 12]]),
        **{key: np.full((3, 2, 2), value) for key, value in alike.items()},
    )
    assert (solve(problem).by_shift.nurses == [1, 2]).all()


def test_the_wards_figures_are_sums_or_those_of_the_worst_shift_and_grade():
    problem, paths = short_staffed(0)
    plan = solve(problem)
    fewest = (problem.patients_per_nurse * plan.by_shift.nurses.cumsum(-1)).min(axis=(2, 3))
    assert (plan.nurses == plan.by_shift.nurses.sum(axis=(2, 3))).all()
    assert plan.expected_shortage == pytest.approx((paths - fewest).clip(0).mean(axis=0))
    assert plan.shortage_probability == pytest.approx((paths > fewest).mean(axis=0))


def test_one_more_nurse_is_worth_what_brute_force_saves():
    problem, paths = graded_problem(np.random.default_rng(1), (2, 1, 1, 3))
    problem = replace(problem, available=np.array([[0, np.inf, 0], [1, np.inf, 0]]))
    worths = pool_worth(problem, solve(problem))
    assert [worth.grade for worth in worths] == ["charge", "support"]
    for worth, more in zip(worths, ([1, 0, 0], [0, 0, 1]), strict=True):
        larger = replace(problem, available=problem.available + more)
        saved = least_cost(problem, paths) - least_cost(larger, paths)
        assert 2 * worth.saving_per_day == pytest.approx(saved)
        assert (worth.days_used > 0) == (saved > 0)
    assert worths[0].saving_per_day > 0


def test_wards_own_budgets_whose_linear_optimum_is_not_whole(monkeypatch):
    tried, milp = [], limited.milp
    monkeypatch.setattr(limited, "milp", lambda *a, **k: tried.append(k) or milp(*a, **k))
    rng = np.random.default_rng(17)  # one seed in about 25 gives such a problem
    problem, paths = graded_problem(rng, (4, 5, 2, 3), patients=20)
    sizes = np.ndenumerate(rng.integers(3, 12, (5, 3)))
    budgets = tuple(Budget(range(4), int(size), *whose) for whose, size in sizes)
    problem = replace(problem, available=np.full((4, 3), 8.0), budgets=budgets)
    plan = solve(problem)
    assert tried[-1]["integrality"].all()
    least = solve(problem, "extensive").objective
    assert [plan.objective, cost_of(problem, paths, plan.by_shift.nurses)] == pytest.approx(
        [least] * 2
    )


def test_costs_at_their_limit_do_not_overflow():
    problem, _ = short_staffed(0)
    dear = replace(
        problem, nurse_cost=problem.nurse_cost * 2e6, shortage_cost=problem.shortage_cost * 2e6
    )
    assert solve(dear).objective == pytest.approx(2e6 * solve(problem).objective)


def test_the_advice_after_a_timeout_under_a_budget_works():
    problem, _ = random_problem(np.random.default_rng(0), days=7, wards=6, scenarios=30, most=25)
    budgets = Budget(range(7), 80), Budget(range(7), 9, ward=0)
    problem = replace(problem, available=np.full(7, 13.0), budgets=budgets)
    with pytest.raises(OutOfTime, match='Set solver = "flow"'):
        solve(problem, "marginal", seconds=1e-9)
    plan = solve(problem, "flow", seconds=1e-9)
    assert (plan.solver, plan.status) == ("flow", "optimal")
    assert plan.objective == pytest.approx(solve(problem).objective)


def test_a_timeout_that_no_other_solver_avoids_names_the_rule():
    problem, _ = short_staffed(0)
    problem = replace(problem, budgets=(Budget(range(3), 2, ward=0, grade=0),))
    with pytest.raises(OutOfTime, match="remove the wards' own weekly_nurse_days"):
        solve(problem, "flow", seconds=1e-9)
    assert solve(replace(problem, budgets=()), "flow", seconds=1e-9).status == "optimal"


def needing(**rules):
    """Two days and wards. Each of two shifts needs a charge nurse, and three nurses in all."""
    problem, _ = graded_problem(np.random.default_rng(0), (2, 2, 2, 2))
    return replace(problem, min_nurses=np.broadcast_to([1.0, 3], (2, 2, 2)), **rules)


def with_one(shape, at, value, others):
    values = np.full(shape, others)
    values[at] = value
    return values


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (
            {"available": np.array([[4.0, 8], [3, 20]])},
            "01-02: min_nurses needs 4 charge in all (2 for the early shift and 2 for the late "
            "shift), but the pool has 3 after leave and absences. That is 1 nurse missing",
        ),
        (
            {"available": np.array([[3.0, 5], [4, 8]])},
            "01-01: min_nurses needs 12 charge or registered in all (6 for the early shift and 6 "
            "for the late shift), but their pools have 8 after leave and absences. That is 4",
        ),
        (
            {"max_nurses": with_one((2, 2, 2), (1, 1), 1, np.inf)},
            "01-01: min_nurses needs 3 charge or registered on W1 for the late shift, but "
            "max_nurses allows 2. That is 1 nurse missing",
        ),
        (
            {"max_nurses": np.broadcast_to([1.0, 9], (2, 2, 2)), "available": np.full((2, 2), 6.0)},
            "01-01: min_nurses needs 8 registered in all (4 for the early shift and 4 for the late "
            "shift), but the pool has 6 after leave and absences. That is 2 nurses missing",
        ),
        (
            {"kept_shifts": with_one((2, 2, 2, 2), (1, 0, 1, 0), 0, np.nan)},
            "01-02: min_nurses needs 1 charge on W0 for the late shift, but the kept plan",
        ),
        (
            {"kept": with_one((2, 2), (1, 1), 4, np.nan)},
            "01-02: min_nurses needs 6 charge or registered on W1 (3 for the early shift and 3 for "
            "the late shift), but the kept plan (--keep) allows 4. That is 2 nurses missing",
        ),
        (
            {"budgets": (Budget(range(2), 5),)},
            "01-02: min_nurses needs 8 charge nurse-days from 2024-01-01 to 2024-01-02 (4 for the "
            "early shift and 4 for the late shift), but weekly_nurse_days allows 5. That is 3",
        ),
        (
            {
                "budgets": (Budget(range(2), 13, grade=1),),
                "available": np.tile([4, np.inf], (2, 1)),
            },
            "01-02: min_nurses needs more registered on W",
        ),
    ],
)
def test_a_conflict_names_the_day_the_shift_the_grade_and_the_nurses_missing(rules, words):
    with pytest.raises(Infeasible) as conflict:
        solve(needing(**rules))
    assert words in str(conflict.value)


def test_a_solver_counts_the_nurses_missing_between_a_pool_and_another_grades_budget():
    rules = {"budgets": (Budget(range(2), 13, grade=1),), "available": np.tile([4, np.inf], (2, 1))}
    with pytest.raises(Infeasible, match=r"shift than the pools and weekly.* is 3 nurses missing"):
        solve(needing(**rules))
