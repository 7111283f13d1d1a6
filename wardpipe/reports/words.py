"""A plan in plain words, for the terminal and the top of the report."""

from collections.abc import Iterable
from datetime import date

import numpy as np

from wardpipe.phrases import counted
from wardpipe.reports.results import PlanResult

_RISKIEST = 3


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def short_date(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def percent(chance: float) -> str:
    """Never rounds a possibility to 0% or a risk to 100%."""
    if 0 < chance < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= chance < 1 else f"{chance:.0%}"


def listed(items: Iterable[str], at_most: int = 8) -> str:
    names = list(items)
    if len(names) > at_most:
        names[at_most - 1 :] = [f"{len(names) - at_most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def plan_title(result: PlanResult) -> str:
    days = result.problem.days
    return f"Staffing plan, {long_date(days[0])} to {long_date(days[-1])}"


def nurses_a_day(result: PlanResult) -> str:
    daily = result.plan.nurses.sum(axis=1)
    return f"{daily.min():,}" if np.ptp(daily) == 0 else f"{daily.min():,} to {daily.max():,}"


def plan_answer(result: PlanResult) -> dict[str, str]:
    """Sentences, by their subject."""
    plan, problem = result.plan, result.problem
    days = len(problem.days)
    pay = float((problem.nurse_cost * plan.nurses).sum())
    nurses = (
        f"{nurses_a_day(result)} a day across {counted(len(result.wards), 'ward')}, "
        f"{plan.nurses.sum():,} nurse-days in all."
    )
    if full := int((plan.nurses.sum(axis=1) >= problem.available).sum()):
        nurses += f" That takes every available nurse on {full} of {counted(days, 'day')}."
    if any(plan.nurses[b.cells].sum() >= b.nurse_days for b in problem.budgets):
        nurses += " The plan is held to weekly_nurse_days, and more nurses may cost less overall."
    return {
        "Nurses needed": nurses,
        "Expected cost": (
            f"{plan.objective / days:,.0f} a day: {pay / days:,.0f} for nurses and "
            f"{(plan.objective - pay) / days:,.0f} for shortage. "
            f"{plan.objective:,.0f} over the whole plan."
        ),
        "Shortage": (
            f"Expect {plan.expected_shortage.sum() / days:,.1f} patients a day without cover. "
            f"An average day has a {percent(result.all_covered.mean())} chance that every "
            "ward is covered."
        ),
        **(_riskiest(result) if plan.shortage_probability.any() else {}),
    }


def _riskiest(result: PlanResult) -> dict[str, str]:
    by_day = 1 - result.clear_days
    by_ward = result.plan.shortage_probability.mean(axis=0)
    days = (f"{short_date(result.problem.days[t])} ({percent(by_day[t])})" for t in _top(by_day))
    wards = (f"{result.wards[j]} ({percent(by_ward[j])})" for j in _top(by_ward))
    return {
        "Riskiest days": f"{listed(days)}, by the chance that some ward is short.",
        "Riskiest wards": f"{listed(wards)}, by the chance of being short on an average day.",
    }


def _top(risks: np.ndarray) -> list[int]:
    return [int(i) for i in np.argsort(-risks, kind="stable")[:_RISKIEST] if risks[i] > 0]
