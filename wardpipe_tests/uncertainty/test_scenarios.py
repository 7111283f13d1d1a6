import numpy as np
import pytest

from wardpipe.uncertainty.evidence import Evidence, days_needed, forecast_errors
from wardpipe.uncertainty.histogram import QUANTILE_LEVELS, Histogram
from wardpipe.uncertainty.scenarios import Distribution, estimate
from wardpipe.uncertainty.spread import study_spread


def evidence_of(errors):
    origins, days, wards = errors.shape
    return Evidence(np.ones((500, wards)), np.zeros((days, wards)), np.arange(origins), errors)


@pytest.mark.parametrize(("origins", "rank"), [(60, 8), (5, 4)], ids=["full rank", "singular"])
def test_many_draws_reproduce_mu_and_sigma(origins, rank):
    rng = np.random.default_rng(0)
    errors = rng.normal(1, 1, (origins, 8, 2)).cumsum(axis=1)
    errors[..., 1] += errors[..., 0]
    spread = study_spread(evidence_of(errors))
    draws = spread.draw(200_000, rng)
    sigma = np.cov(errors[..., 0], rowvar=False)
    assert np.linalg.matrix_rank(sigma) == rank
    assert spread.covariance(0) == pytest.approx(sigma)
    assert draws.mean(axis=0) == pytest.approx(errors.mean(axis=0), abs=0.04)
    # All days of both wards at once, so the correlation between wards is checked too.
    joint = np.cov(errors.reshape(origins, -1), rowvar=False)
    drawn = np.cov(draws.reshape(len(draws), -1), rowvar=False)
    assert drawn == pytest.approx(joint, abs=0.015 * joint.max())


def test_scenarios_are_whole_patients_between_zero_and_the_beds():
    rng = np.random.default_rng(0)
    spread = study_spread(evidence_of(rng.normal(0, 5, (50, 4, 2))))
    paths = Distribution(np.full((4, 2), 3.3), spread).scenarios(500, rng, np.array([6, np.inf]))
    assert paths.dtype.kind == "i"
    assert (paths.min(), paths[..., 0].max()) == (0, 6)
    assert paths[..., 1].max() > 6


def test_an_error_is_the_actual_less_the_forecast():
    counts = np.arange(200.0)[:, None]
    errors = forecast_errors(np.full((3, 2, 1), 100.0), np.array([50, 150, 198]), counts)[..., 0]
    assert np.isnan(errors[0]).all()  # the ward was still settling
    assert errors[1].tolist() == [51, 52]
    assert errors[2].tolist() == pytest.approx([99, np.nan], nan_ok=True)
    assert days_needed(84) == 240


def test_a_new_ward_borrows_a_spread_scaled_to_its_size():
    rng = np.random.default_rng(0)
    counts = np.column_stack([rng.normal(100, 10, 600), np.full(600, np.nan)])
    counts[-30:, 1] = 25
    origins = np.arange(200, 560)
    errors = forecast_errors(np.repeat(counts[origins, None], 14, axis=1), origins, counts)
    found = estimate(Evidence(counts, np.full((14, 2), 70.0), origins, errors), "study")
    assert (found.point == [70, 25]).all()
    # A naive error of white noise has twice its variance, and the ward is a quarter the size.
    assert found.spread.covariance(1).diagonal() == pytest.approx(2 * 100 / 4, rel=0.25)


def test_a_histogram_loses_nothing():
    paths = np.random.default_rng(0).poisson([1, 40], (101, 6, 2))
    histogram = Histogram.of(paths)
    assert histogram.mean() == pytest.approx(paths.mean(axis=0))
    expected = np.quantile(paths, QUANTILE_LEVELS, axis=0, method="inverted_cdf")
    assert (histogram.quantiles() == expected).all()
