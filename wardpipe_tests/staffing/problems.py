"""Seeded random staffing problems, and their optimum by trying every plan."""

import itertools
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from wardpipe.staffing import Budget, Problem
from wardpipe.uncertainty.histogram import Histogram

MONDAY = date(2024, 1, 1)


def random_problem(rng, days=2, wards=2, scenarios=12, most=9):
    """With no rule. Returns the scenarios too."""
    paths = rng.integers(0, most + 1, size=(scenarios, days, wards))
    problem = Problem(
        days=tuple(MONDAY + timedelta(days=day) for day in range(days)),
        wards=tuple(f"W{ward}" for ward in range(wards)),
        occupancy=Histogram.of(paths),
        nurse_cost=rng.uniform(50, 400, wards),
        shortage_cost=rng.uniform(50, 500, wards),
        patients_per_nurse=rng.choice([2.5, 3, 4, 5], wards),
        available=np.full(days, np.inf),
        min_nurses=np.zeros(wards),
        max_nurses=np.full(wards, np.inf),
        max_shortage_probability=np.ones(wards),
        closed=np.zeros((days, wards), dtype=bool),
        kept=np.full((days, wards), np.nan),
    )
    return problem, paths


def with_rules(problem, names, rng):
    days, wards = shape = problem.closed.shape
    drawn = {
        "available": rng.integers(wards, 3 * wards, days).astype(float),
        "min_nurses": rng.integers(0, 3, wards).astype(float),
        "max_nurses": rng.integers(1, 4, wards).astype(float),
        "max_shortage_probability": rng.uniform(0.1, 0.9, wards),
        "closed": rng.random(shape) < 0.25,
        "kept": np.where(rng.random(shape) < 0.25, rng.integers(1, 4, shape), np.nan),
        "budgets": (
            Budget(range(days), int(rng.integers(days * wards, 3 * days * wards))),
            Budget(range(days), int(rng.integers(days, 3 * days)), ward=0),
        ),
    }
    return replace(problem, **{name: drawn[name] for name in names})


def cost_and_fitness(problem, paths, plans):
    """For plans [plan, day, ward], straight from the scenarios."""
    short = np.maximum(paths[:, None] - problem.patients_per_nurse * plans, 0)
    cost = (problem.nurse_cost * plans + problem.shortage_cost * short.mean(axis=0)).sum((1, 2))
    is_kept = ~np.isnan(problem.kept)
    cells = (
        np.where(problem.closed, plans == 0, plans >= problem.min_nurses)
        & (plans <= problem.max_nurses)
        & (
            ((short > 0).mean(axis=0) <= problem.max_shortage_probability)
            | is_kept
            | problem.closed
        )
        & (~is_kept | (plans == problem.kept))
    )
    fits = cells.all(axis=(1, 2)) & (plans.sum(axis=2) <= problem.available).all(axis=1)
    for budget in problem.budgets:
        spent = plans[:, budget.days] if budget.ward is None else plans[:, budget.days, budget.ward]
        fits &= spent.reshape(len(plans), -1).sum(axis=1) <= budget.nurse_days
    return cost, fits


def brute_force(problem, paths, most=4):
    """The least cost, or None if no plan keeps the rules."""
    shape = problem.closed.shape
    plans = np.array(list(itertools.product(range(most + 1), repeat=np.prod(shape))))
    cost, fits = cost_and_fitness(problem, paths, plans.reshape(-1, *shape))
    return cost[fits].min() if fits.any() else None
