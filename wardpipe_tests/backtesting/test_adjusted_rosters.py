"""A backtest of a roster that is changed each day as the outlook advises."""

import numpy as np
import pandas as pd
import pytest

import wardpipe
from wardpipe.backtesting.adjustment_stage import Adjuster
from wardpipe.uncertainty.histogram import Histogram
from wardpipe_tests.advice.test_outlooks import BANK, MOVES, steady
from wardpipe_tests.hospitals import SMALL, counts, day


def worked(site, census, origin):
    run = site.write(census).new_run()
    days, wards = run.scope.days_after(origin)[42:], run.scope.wards(origin)
    problem = run.ward_rules.problem(days, wards, Histogram.certain(np.zeros((42, 3))))
    return run.stage(Adjuster).worked(origin, problem, np.full((42, 3, 1, 1), 3), 2)


def test_a_backtests_change_uses_the_count_of_the_night_before_and_no_later(site):
    site.configure(outlook=MOVES | {"temporary": BANK})
    origin, census, jumped = day(300), counts(), counts()
    jumped.iloc[360:, 1] += 15
    plain, other = worked(site, census, origin), worked(site, jumped, origin)
    row = 360 - 343
    assert (plain.nurses[: row + 1] == other.nurses[: row + 1]).all()
    assert other.moves[row + 1, 1] > plain.moves[row + 1, 1]
    assert (plain.bookings[: row + 2] == other.bookings[: row + 2]).all()
    assert other.bookings[row + 2, 1] > plain.bookings[row + 2, 1]


def test_an_adjusted_backtest_equals_following_each_nights_outlook():
    design = {"forecast_origins": 1, "plan_origins": 1}
    timing = {"horizon_days": 21, "lead_days": 14}
    settings = SMALL | {"backtest": design, "forecast": timing, "outlook": MOVES}
    settings["staffing"] = {"pool": 9}
    census = counts()
    census.iloc[-6:] = census.iloc[-6:] + np.array([-8, 9, 0])
    result = wardpipe.backtest(census, settings, models=["naive"])
    plan, cost, moves = result.plans[["date", "ward", "nurses"]], 0, 0
    for date in sorted(set(plan["date"])):
        night = pd.Timestamp(date) - pd.Timedelta(days=1)
        found = wardpipe.outlook(census, settings, roster=plan, origin=night)
        nurses = found.outlook.query("date == @date")["advised"].to_numpy()
        moved = found.actions.query("date == @date")["nurses"].sum()
        patients = census.loc[pd.Timestamp(date).date()].to_numpy()
        cost += 200 * nurses.sum() + 300 * np.maximum(patients - 5 * nurses, 0).sum() + 30 * moved
        moves += moved
    overall = result.metrics.query("ward == 'overall'").set_index(["model", "metric"])["value"]
    assert moves > 0
    assert overall["naive_adjusted", "moves_per_day"] == pytest.approx(moves / 7)
    assert overall["naive_adjusted", "cost_per_day"] == pytest.approx(cost / 7)
    by_moves = result.sensitivity_moves.set_index(["model", "max_moves"])["cost_per_day"]
    for name in ("naive", "usual_mean", "usual_p90"):
        assert by_moves[f"{name}_adjusted", 0] == overall[name, "cost_per_day"]
        assert by_moves[f"{name}_adjusted", 2] == overall[f"{name}_adjusted", "cost_per_day"]


def test_no_shows_and_observations_are_drawn_at_their_rates_and_the_last_outlook_knows_them():
    settings = SMALL | {"outlook": MOVES, "forecast": {"horizon_days": 42, "lead_days": 0}}
    settings["staffing"] = {"pool": 20, "no_show_rate": 0.1, "observations": 0.5}
    settings["backtest"] = {"forecast_origins": 1, "plan_origins": 12, "plan_step_days": 1}
    result = wardpipe.backtest(steady(Ash=10, Elm=18, Oak=15), settings, models=["naive"])
    overall = result.metrics.query("ward == 'overall'").set_index(["model", "metric"])["value"]
    drawn = result.sensitivity_moves.set_index(["model", "max_moves"])["understaffing"]
    # With no moves, the draws must agree with the plan's expected shortage.
    assert drawn["naive_adjusted", 0] == pytest.approx(overall["naive", "understaffing"], rel=0.2)
    # The counts never change, so only knowing the draws can make a move worth its cost.
    assert drawn["naive_adjusted", 2] < 0.6 * drawn["naive_adjusted", 0]
