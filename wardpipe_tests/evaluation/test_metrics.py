"""Each metric against a hand-worked case or another library."""

import math

import numpy as np
import pytest
from sklearn.metrics import mean_pinball_loss, root_mean_squared_error

from wardpipe.evaluation import metrics
from wardpipe.evaluation.tables import Outcome, Scores, metrics_table, sensitivity_table
from wardpipe.settings import Settings
from wardpipe.uncertainty.histogram import QUANTILE_LEVELS, Histogram

RNG = np.random.default_rng(0)
PATHS, ACTUAL = RNG.poisson(9, (60, 30, 2)), RNG.poisson(10, (30, 2)).astype(float)


def test_rmse():
    expected = root_mean_squared_error(ACTUAL, PATHS[0], multioutput="raw_values")
    assert metrics.rmse(PATHS[0], ACTUAL) == pytest.approx(expected)


def test_pinball():
    quantiles = Histogram.of(PATHS).quantiles()
    pairs = zip(QUANTILE_LEVELS, quantiles, strict=True)
    expected = np.mean([mean_pinball_loss(ACTUAL, q, alpha=level) for level, q in pairs])
    assert metrics.pinball(quantiles, ACTUAL).mean() == pytest.approx(expected)


def test_crps_is_the_area_between_the_two_distribution_functions():
    grid = np.arange(60)[:, None, None]
    below = (PATHS[:, None] <= grid).mean(axis=0)
    area = ((below - (grid >= ACTUAL)) ** 2).sum(axis=0)
    assert metrics.crps(Histogram.of(PATHS), ACTUAL) == pytest.approx(area)


def test_the_80_percent_interval_includes_its_ends():
    scenarios = Histogram.of(np.tile(np.arange(1, 101)[:, None, None], (1, 1, 4)))
    inside = metrics.within_80(scenarios, np.array([[9.0, 10, 90, 91]]))
    assert inside.tolist() == [[False, True, True, False]]


def test_a_forecast_that_is_the_truth_is_calibrated_despite_ties():
    values = np.array([0, 0, 0, 1, 1, 4])
    scenarios = Histogram.of(np.tile(values[:, None, None], (1, 6, 1)))
    observed = metrics.calibration(scenarios, values[:, None].astype(float)).mean(axis=(1, 2))
    assert observed == pytest.approx(QUANTILE_LEVELS)


def test_permutation_entropy():
    # Bandt and Pompe's example: two patterns twice each, and one once.
    entropy = -(2 * 0.4 * math.log(0.4) + 0.2 * math.log(0.2)) / math.log(6)
    assert metrics.permutation_entropy(np.array([4, 7, 9, 10, 6, 11, 3])) == pytest.approx(entropy)
    assert metrics.permutation_entropy(np.array([1, 1, 1, 2, 2, 3])) == 0  # a tie counts as a rise


def outcome(nurses, shortage):
    """One origin, [ward, day], at 200 a nurse and 300 a patient."""
    nurses, shortage = np.array([nurses], float), np.array([shortage], float)
    return Outcome(nurses, shortage, 200 * nurses + 300 * shortage)


def test_the_table_of_a_hand_worked_backtest():
    plan = outcome([[2, 2], [1, 1]], [[0, 1], [0, 0]])  # 550 and 200 a day
    point = outcome([[1, 1], [1, 1]], [[2, 6], [0, 0]])  # 1,400 and 200
    armsr_point = outcome([[2, 2], [0, 0]], [[0, 1], [1, 2]])  # 550 and 450
    perfect = outcome([[2, 3], [1, 1]], [[0, 0], [0, 0]])  # 500 and 200
    forecast = dict.fromkeys(
        ["rmse", "pinball", "crps", "coverage_80"], np.array([[1.0, 2], [3, 6]])
    )
    outcomes = {"naive": plan, "naive_point": point, "armsr_point": armsr_point, "perfect": perfect}
    scores = Scores(("A", "B"), {"naive": forecast}, outcomes, {}, {}, np.array([0.5, 0.7]))
    table = metrics_table(scores, Settings()).set_index(["model", "metric", "ward"])["value"]
    expected = {
        ("naive", "rmse"): [2, 4, 3],
        ("naive", "cost_per_day"): [550, 200, 750],
        ("naive", "understaffing"): [0.5, 0, 0.5],
        ("naive", "vss_percent"): [100 * 850 / 1400, 0, 100 * 850 / 1600],
        ("naive", "gain_vs_armsr_point_percent"): [0, 100 * 250 / 450, 25],
        ("naive", "evpi"): [50, 0, 50],
        ("naive_point", "cost_per_day_vs_naive"): [850, 0, 850],
        ("naive", "zero_shortage_percent"): [50, 100, 50],
        ("armsr_point", "zero_shortage_percent"): [50, 0, 0],
        ("census", "permutation_entropy"): [0.5, 0.7, 0.6],
    }
    for key, values in expected.items():
        assert [table[*key, ward] for ward in ("A", "B", "overall")] == pytest.approx(values), key
    by_rate = sensitivity_table({"naive": [plan, point]}, "absence_rate", [0, 1])
    assert by_rate["cost_per_day"].tolist() == [750, 1600]
