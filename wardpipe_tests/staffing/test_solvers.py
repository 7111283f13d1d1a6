from dataclasses import replace

import numpy as np
import pytest

from wardpipe.staffing import Budget, Infeasible, solve
from wardpipe.uncertainty.histogram import Histogram
from wardpipe_tests.staffing.problems import (
    brute_force,
    cost_and_fitness,
    random_problem,
    with_rules,
)

SOLVERS = ("marginal", "compact", "extensive")
RULES = (
    *("available", "min_nurses", "max_nurses", "max_shortage_probability"),
    *("closed", "kept", "budgets"),
)


@pytest.mark.parametrize("binding", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_three_solvers_agree(seed, binding):
    problem, _ = random_problem(np.random.default_rng(seed), 4, 5, scenarios=25, most=25)
    free = solve(problem)
    if binding:
        problem = replace(problem, available=np.floor(0.7 * free.nurses.sum(axis=1)))
    objectives = [solve(problem, solver).objective for solver in SOLVERS]
    assert objectives == pytest.approx([objectives[0]] * 3, rel=1e-9)
    assert (objectives[0] > free.objective) == binding


@pytest.mark.parametrize(
    "rules",
    [(), *((rule,) for rule in RULES), RULES[:3], RULES[3:], RULES[::2], RULES],
    ids=lambda rules: "+".join(rules) or "none",
)
def test_every_solver_matches_brute_force(rules):
    solved = 0
    for seed in range(400):
        rng = np.random.default_rng(seed)
        problem, paths = random_problem(rng)
        problem = with_rules(problem, rules, rng)
        if (least := brute_force(problem, paths)) is None:
            with pytest.raises(Infeasible):
                solve(problem)
            continue
        for solver in SOLVERS:
            plan = solve(problem, solver)
            cost, fits = cost_and_fitness(problem, paths, plan.nurses[None])
            assert fits[0]
            assert [plan.objective, cost[0]] == pytest.approx([least, least])
        if (solved := solved + 1) == 6:
            break
    assert solved == 6


@pytest.mark.parametrize("solver", SOLVERS)
def test_one_scenario_gives_the_point_plan(solver):
    problem, _ = random_problem(np.random.default_rng(0), days=1, wards=4)
    costs = {"nurse_cost": np.full(4, 200.0), "shortage_cost": np.full(4, 300.0)}
    problem = replace(problem, patients_per_nurse=np.full(4, 5.0), **costs)
    one = replace(problem, occupancy=Histogram.of(np.array([[[0, 10, 11, 14]]])))
    assert solve(one, solver).nurses.tolist() == [[0, 2, 3, 3]]
    # Half a patient uncovered costs 150, which is less than a nurse. 0.7 costs 210.
    point = problem.with_certain(np.array([[0, 10, 10.5, 10.7]]))
    assert solve(point, solver).nurses.tolist() == [[0, 2, 2, 3]]


@pytest.mark.parametrize("seed", range(5))
def test_a_tighter_rule_never_lowers_the_cost(seed):
    problem, _ = random_problem(np.random.default_rng(seed), 3, 3, scenarios=40, most=20)
    ladders = {
        "available": [np.full(3, float(n)) for n in (20, 9, 6, 3)],
        "min_nurses": [np.full(3, float(n)) for n in (0, 2, 4, 7)],
        "max_nurses": [np.full(3, float(n)) for n in (9, 3, 2, 0)],
        "max_shortage_probability": [np.full(3, p) for p in (1, 0.4, 0.2, 0)],
        "budgets": [(Budget(range(3), n),) for n in (80, 25, 15, 5)],
    }
    for rule, ladder in ladders.items():
        costs = [solve(replace(problem, **{rule: rung})).objective for rung in ladder]
        assert (np.diff(costs) >= -1e-6).all(), rule
        assert costs[-1] > costs[0], rule


def test_a_budget_goes_to_the_milp_by_itself():
    problem, _ = random_problem(np.random.default_rng(0))
    assert solve(problem).solver == "marginal"
    assert solve(replace(problem, budgets=(Budget(range(2), 3),))).solver == "compact"


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (
            {"available": np.array([9.0, 4])},
            ["2024-01-02", "min_nurses", "pool", "2 nurses missing"],
        ),
        ({"max_nurses": np.array([5.0, 2])}, ["2024-01-01", "W1", "max_nurses", "1 nurse missing"]),
        ({"budgets": (Budget(range(2), 8),)}, ["2024-01-02", "weekly_nurse_days", "4 nurses"]),
        (
            {"kept": np.array([[3, 3], [1.0, 3]])},
            ["2024-01-02", "W0", "--keep", "2 nurses missing"],
        ),
    ],
)
def test_a_conflict_names_the_first_day_the_rules_and_the_nurses_missing(rules, words):
    problem, _ = random_problem(np.random.default_rng(0))
    with pytest.raises(Infeasible) as conflict:
        solve(replace(problem, min_nurses=np.full(2, 3.0), **rules))
    assert all(word in str(conflict.value) for word in words), conflict.value
