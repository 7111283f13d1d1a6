import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import norm, skew

from wardpipe.uncertainty.adaptive import adaptive_spread
from wardpipe.uncertainty.evidence import Evidence, forecast_errors
from wardpipe.uncertainty.spread import study_spread

pytestmark = pytest.mark.filterwarnings("error")

DAYS = 600
HORIZON = 28
PERSISTENCE = 0.95


def wandering(wards=6, level=50, shock=1.0, days=DAYS, seed=0):
    """[day, ward]: AR(1) about a level."""
    shocks = shock * np.random.default_rng(seed).standard_normal((days, wards))
    return level + lfilter([1], [1, -PERSISTENCE], shocks, axis=0)


def naive_evidence(counts, bias=0.0):
    """What the live protocol knows of the naive forecast on the last day of `counts`."""
    origins = np.arange(len(counts) - HORIZON - 360, len(counts) - HORIZON)
    points = np.repeat(counts[:, None] + bias, HORIZON, axis=1)
    return Evidence(counts, points[-1], origins, forecast_errors(points[origins], origins, counts))


def deviations(counts, estimator=adaptive_spread):
    """[day, ward]"""
    spread = estimator(naive_evidence(counts))
    return np.sqrt([spread.covariance(ward).diagonal() for ward in range(counts.shape[1])]).T


def draws(counts, count):
    return adaptive_spread(naive_evidence(counts)).draw(count, np.random.default_rng(1))


def test_the_mean_and_covariance_describe_the_draws():
    counts = wandering(wards=2) - [0, 50]
    counts[:, 1] = np.maximum(counts[:, 1] - counts[-1, 1], 0)  # empty now, so bent the most
    spread, drawn = adaptive_spread(naive_evidence(counts)), draws(counts, 50_000)
    np.testing.assert_allclose(drawn.mean(axis=0), spread.mean, atol=0.1)
    for ward in range(2):
        sigma = spread.covariance(ward)
        # Four standard errors of a variance, and under half of what the bend adds to it.
        np.testing.assert_allclose(np.cov(drawn[..., ward].T), sigma, atol=0.035 * sigma.max())


def test_finds_the_known_variance_better_than_a_ward_could_alone():
    counts = wandering(wards=60)
    ahead = np.arange(1, HORIZON + 1)[:, None]
    truth = np.sqrt(2 * (1 - PERSISTENCE**ahead) / (1 - PERSISTENCE**2))
    shared, alone = deviations(counts) / truth, deviations(counts, study_spread) / truth
    np.testing.assert_allclose(shared.mean(axis=1), 1, atol=0.05)
    assert np.mean((shared[-1] - 1) ** 2) < np.mean((alone[-1] - 1) ** 2)


def test_the_80_percent_interval_holds_80_percent_of_what_follows():
    counts = wandering(wards=300, days=DAYS + HORIZON)
    misses = np.abs(counts[DAYS:] - counts[DAYS - 1])
    assert np.mean(misses < norm.ppf(0.9) * deviations(counts[:DAYS])) == pytest.approx(0.8, 0.05)


def test_a_past_bias_widens_the_spread_and_does_not_move_it():
    counts = wandering()
    fair, biased = (adaptive_spread(naive_evidence(counts, bias)) for bias in (0, 5))
    assert not biased.mean.any()
    assert (biased.covariance(0).diagonal() > fair.covariance(0).diagonal()).all()


@pytest.mark.parametrize("wards", [1, 20])
def test_a_restless_month_widens_the_spread_before_whole_errors_show_it(wards):
    shock = np.where(np.arange(DAYS) < DAYS - HORIZON, 1, 3)[:, None]
    calm, restless = wandering(wards), wandering(wards, shock=shock)
    # A day ahead, the two hospitals have the very same errors.
    assert deviations(restless)[0].mean() > 1.1 * deviations(calm)[0].mean()


def test_the_upper_tail_is_longer_only_near_zero():
    ward = wandering(wards=1)[:, 0]
    low, high = skew(draws(np.column_stack([ward - ward[-1], ward + 500]), 5000)[:, -1])
    assert low > 0.8
    assert abs(high) < 0.15


def test_wards_that_erred_together_are_drawn_together():
    ward = wandering(wards=1)[:, 0]
    drawn = draws(np.column_stack([ward, 3 * ward, 100 - ward]), 500)[:, -1]
    np.testing.assert_allclose(np.corrcoef(drawn.T)[0], [1, 1, -1], atol=0.01)


@pytest.mark.parametrize("count", [np.nan, 0, 12], ids=["not yet open", "empty", "constant"])
def test_a_ward_that_never_moved_changes_nothing_for_the_others(count):
    counts = wandering()
    drawn = draws(np.insert(counts, 0, count, axis=1), 20)
    np.testing.assert_allclose(drawn[..., 1:], draws(counts, 20), rtol=0, atol=1e-9)
    assert np.isnan(count) or not drawn[..., 0].any()


def odd_wards():
    usual, day = wandering(wards=1, seed=2)[:, 0], np.arange(DAYS)
    return {
        "empty for months": np.where(day > 400, 0, usual),
        "just woken": np.where(day < DAYS - 5, 0, usual),
        "thousands": 100 * usual,
        "one wild count": np.where(day == DAYS - 10, 9999, usual),
        "opened recently": np.where(day < DAYS - 190, np.nan, usual),
    }


@pytest.mark.parametrize("name", odd_wards())
def test_an_odd_ward_gets_a_spread_and_does_not_spoil_the_others(name):
    counts, odd = wandering(), odd_wards()[name]
    together = deviations(np.column_stack([counts, odd]))
    np.testing.assert_allclose(together[:, :-1], deviations(counts), rtol=0.1)
    assert (together[:, -1] > 0).all()
    assert np.isfinite(draws(odd[:, None], 20)).all()


def test_a_steady_ward_is_not_given_the_spread_of_wandering_ones():
    steady = 50 + np.random.default_rng(3).standard_normal(DAYS)
    found = deviations(np.column_stack([wandering(), steady]))[-1, -1]
    assert found < 1.7 * np.sqrt(2)  # its errors are differences of two standard normals


def test_the_evidence_is_left_as_it_was():
    evidence = naive_evidence(np.insert(wandering(), 0, 0, axis=1))
    before = evidence.errors.copy()
    adaptive_spread(evidence)
    np.testing.assert_array_equal(evidence.errors, before)
