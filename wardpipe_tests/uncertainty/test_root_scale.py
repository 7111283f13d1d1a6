from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from wardpipe.uncertainty.adaptive import adaptive_spread
from wardpipe.uncertainty.histogram import Histogram
from wardpipe.uncertainty.root_scale import tempered_spread
from wardpipe.uncertainty.scenarios import estimate
from wardpipe_tests.surges import calm_counts, surged_counts
from wardpipe_tests.uncertainty.test_adaptive import HORIZON, naive_evidence, wandering

pytestmark = pytest.mark.filterwarnings("error")


def test_the_roots_of_the_draws_are_normal_about_the_root_of_the_forecast():
    evidence = naive_evidence(calm_counts())
    spread = tempered_spread(evidence)
    drawn = spread.draw(20_000, np.random.default_rng(0))[:, -1]
    misses = np.sqrt(evidence.point[-1] + drawn + 1) - np.sqrt(evidence.point[-1] + 1)
    standard = misses / misses.std(axis=0)
    np.testing.assert_allclose(standard.mean(axis=0), 0, atol=0.03)
    np.testing.assert_allclose(np.mean(standard**3, axis=0), 0, atol=0.1)
    np.testing.assert_allclose(drawn.mean(axis=0), spread.mean[-1], atol=0.1)
    np.testing.assert_allclose(drawn.var(axis=0), spread.variance[-1], rtol=0.04)


def test_the_80_percent_interval_holds_80_percent_of_what_follows():
    counts = wandering(wards=300)
    evidence = naive_evidence(counts[:-HORIZON])
    drawn = evidence.point + tempered_spread(evidence).draw(300, np.random.default_rng(0))
    low, high = np.quantile(drawn, [0.1, 0.9], axis=0)
    assert 0.75 < np.mean((low <= counts[-HORIZON:]) & (counts[-HORIZON:] <= high)) < 0.85


def test_the_spread_narrows_while_the_errors_still_hold_a_surge():
    usual = tempered_spread(naive_evidence(calm_counts(850))).variance[-1]
    after = naive_evidence(surged_counts()[:850])
    assert np.sqrt(tempered_spread(after).variance[-1] / usual).max() < 3
    assert np.sqrt(adaptive_spread(after).variance[-1] / usual).min() > 6


def test_errors_far_above_the_last_counts_are_not_believed():
    counts = calm_counts()
    usual, biased = (tempered_spread(naive_evidence(counts, bias)) for bias in (0, 40))
    point = counts[-1] + 40
    on_the_root = biased.scale / np.sqrt(point + 1) / (usual.scale / np.sqrt(counts[-1] + 1))
    assert 1 < np.median(on_the_root) < 2


def test_the_spread_follows_the_root_of_the_forecast():
    evidence = naive_evidence(calm_counts())
    larger = replace(evidence, point=4 * evidence.point + 3)
    np.testing.assert_allclose(tempered_spread(larger).scale, 2 * tempered_spread(evidence).scale)


@pytest.mark.parametrize("sampling", ["study", "adaptive", "tempered"])
def test_the_variance_is_the_diagonal_with_empty_late_and_new_wards(sampling):
    counts = calm_counts()
    counts[:, 0], counts[:700, 1], counts[:950, 2] = 0, np.nan, np.nan
    spread = estimate(naive_evidence(counts), sampling).spread
    diagonals = np.transpose([spread.covariance(ward).diagonal() for ward in range(5)])
    np.testing.assert_allclose(spread.variance, diagonals, atol=1e-9, equal_nan=False)
    assert not spread.variance[:, 0].any()


@pytest.mark.parametrize("sampling", ["study", "tempered"])
def test_scenarios_drawn_by_blocks_in_threads_are_those_drawn_at_once(sampling):
    counts = np.tile(calm_counts(), 8)
    counts[:950, 2] = np.nan
    distribution, count = estimate(naive_evidence(counts), sampling), 2000  # three blocks
    at_once = distribution.point + distribution.spread.draw(count, np.random.default_rng(0))
    with ThreadPoolExecutor(2) as threads:
        paths = distribution.scenarios(count, np.random.default_rng(0), np.array(25), threads.map)
        histogram = Histogram.of(paths, threads.map)
    np.testing.assert_array_equal(paths, np.rint(at_once).clip(0, 25))
    np.testing.assert_allclose(histogram.mean(), paths.mean(axis=0))
