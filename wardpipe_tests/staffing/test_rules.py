"""From settings to a problem."""

from datetime import date

import numpy as np
import pytest

from wardpipe.evaluation.protocols import days_between
from wardpipe.settings import parse_settings
from wardpipe.staffing.rules import Rules
from wardpipe.uncertainty.histogram import Histogram

DAYS = days_between(date(2024, 1, 5), date(2024, 1, 16))  # Friday to Tuesday


def posed(staffing, wards=None, **more):
    rules = Rules(parse_settings({"staffing": staffing, "wards": wards or {}}), **more)
    return rules.problem(DAYS, ["A", "B"], Histogram.certain(np.ones((len(DAYS), 2))))


def test_the_pool_follows_the_weekday_less_leave_and_absences_rounded_up():
    pool = {"mon": 20, "tue": 20, "wed": 20, "thu": 20, "fri": 18, "sat": 12, "sun": 11}
    problem = posed({"pool": pool, "absence_rate": 1.2}, leave={DAYS[1]: 3, DAYS[2]: 50})
    assert problem.available[:4].tolist() == [16, 7, 0, 18]


def test_no_pool_is_no_limit():
    assert np.isinf(posed({}).available).all()


def test_a_ward_overrides_the_hospital_whatever_its_case():
    problem = posed(
        {"nurse_cost": 150, "min_nurses": 2}, {" b": {"nurse_cost": 90, "min_nurses": 0}}
    )
    assert problem.nurse_cost.tolist() == [150, 90]
    assert problem.min_nurses.tolist() == [2, 0]


def test_part_weeks_get_their_share_of_the_budget():
    budgets = posed({"weekly_nurse_days": 100}).budgets
    assert [(b.days, b.nurse_days) for b in budgets] == [
        (range(3), 42),
        (range(3, 10), 100),
        (range(10, 12), 28),
    ]


def test_kept_days_earlier_in_the_week_use_up_its_budget():
    kept = {(date(2024, 1, day), ward): 9 for day in range(1, 5) for ward in "AB"}
    assert posed({"weekly_nurse_days": 100}, kept=kept).budgets[0].nurse_days == 100 - 72


def test_beds_and_closures_cap_the_patients():
    closed = [{"from": DAYS[1], "to": DAYS[2]}, DAYS[4]]
    settings = parse_settings({"wards": {"A": {"beds": 12, "closed": closed}}})
    ceiling = Rules(settings).ceiling(DAYS[:6], ["A", "B"])
    assert ceiling[:, 0].tolist() == [12, 0, 0, 12, 0, 12]
    assert np.isinf(ceiling[:, 1]).all()


def test_the_studys_absences_are_poisson_and_belong_to_the_date():
    rules = Rules(parse_settings({"staffing": {"pool": 50}}), drawn_absences=True)
    days = days_between(date(2020, 1, 1), date(2025, 1, 1))
    absent = 50 - rules.available(days, 2.0)
    assert [absent.mean(), absent.var()] == pytest.approx([2, 2], rel=0.1)
    assert (50 - rules.available(days[100:110], 2.0) == absent[100:110]).all()
