from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from sklearn.linear_model import Ridge

from wardpipe.features import History, holiday_flags
from wardpipe.models.pooled import POOLED, PooledOptions, fit_pooled
from wardpipe.models.rolling import Batch, forecast_batch
from wardpipe.models.tempered import TEMPERED

FIRST_DAY = date(2019, 1, 7)  # a Monday
HORIZON = 84
DAYS = 800
FIT_END = 760
ORIGINS = range(FIT_END, FIT_END + 28, 9)

each_shared_model = pytest.mark.parametrize("model", [POOLED, TEMPERED], ids=["pooled", "tempered"])


def wandering(days=DAYS, wards=6, persistence=0.96, seed=0):
    """[day, ward]: AR(1) about 20 patients, with daily shocks of one patient."""
    shocks = np.random.default_rng(seed).standard_normal((days, wards))
    return 20 + lfilter([1], [1, -persistence], shocks, axis=0)


def history_of(counts, horizon=HORIZON):
    return History(FIRST_DAY, counts, holiday_flags("GB-ENG", FIRST_DAY, len(counts) + horizon))


def fit(counts, horizon=HORIZON, **options):
    history = history_of(counts, horizon)
    return fit_pooled(history, PooledOptions(**options), np.random.default_rng(0))


def rolled(counts, origins=ORIGINS, model=POOLED):
    days = tuple(FIRST_DAY + timedelta(origin) for origin in origins)
    batch = Batch(model.options(), history_of(counts), FIRST_DAY + timedelta(FIT_END), days)
    return forecast_batch(model, batch)


@pytest.mark.parametrize("ahead", [1, 30, 84])
def test_slopes_and_forecast_match_scikit_learn_on_a_table_built_with_pandas(ahead):
    counts = pd.DataFrame(wandering(wards=3) * [1, 4, 30])
    counts.iloc[:200, 1] = np.nan
    gap = {days: counts.ewm(halflife=days).mean() - counts for days in (7, 30, 200)}
    size = np.sqrt((gap[30] ** 2).ewm(halflife=365).mean() + 0.25)
    settled = counts.notna().cumsum() > 42
    hospital = (gap[200] / size).clip(-3, 3).where(settled).mean(axis=1)
    signals = np.stack([gap[7], gap[200], size.mul(hospital, axis=0)], axis=-1)
    change = (counts.shift(-ahead) - counts).to_numpy()
    weight = np.maximum(size, size.shift(-HORIZON).ffill()).to_numpy() ** -2
    rows = settled.to_numpy() & ~np.isnan(change)
    prior = np.array([0, 0.5 * (1 - np.exp(-ahead / 30)), 0])
    ridge = Ridge(alpha=4 * ahead, fit_intercept=False)
    ridge.fit(signals[rows], change[rows] - signals[rows] @ prior, sample_weight=weight[rows])
    slopes = ridge.coef_ + prior

    fitted = fit(counts.to_numpy(), half_lives=(7, 200), calendar=())
    forecast = fitted.forecast(history_of(counts.to_numpy()), np.array([DAYS - 1]))

    np.testing.assert_allclose(fitted.slopes[ahead - 1], slopes, atol=1e-9)
    np.testing.assert_allclose(forecast[0, ahead - 1], counts.iloc[-1] + signals[-1] @ slopes)


def test_learns_how_fast_an_autoregression_returns_to_its_mean():
    fitted = fit(wandering(3000, 20, persistence=0.9), 28, half_lives=(5000,), calendar=())
    np.testing.assert_allclose(fitted.slopes[:, 0], 1 - 0.9 ** np.arange(1, 29), atol=0.04)


def test_finds_a_weekly_cycle_and_a_holiday_dip_only_in_the_ward_that_has_them():
    effects = np.array([2, 3, 1, -1, -6, -5, -4])  # Tuesday to Sunday, then a holiday
    counts = wandering()
    counts[:, 0] += history_of(counts).calendar(["weekday", "holiday"])[:DAYS] @ effects
    found = fit(counts).effects
    np.testing.assert_allclose(found[:, 0], effects, atol=0.5)
    assert np.abs(found[:, 1:]).max() < 0.25


def test_forecasts_the_weekly_cycle_on_the_right_days():
    week = np.array([10.0, 14, 15, 13, 11, 4, 5])
    counts = np.resize(week, DAYS + HORIZON)[:, None]
    points = rolled(counts[:DAYS]).points
    for origin, point in zip(ORIGINS, points, strict=True):
        np.testing.assert_allclose(point, counts[origin + 1 : origin + 1 + HORIZON], atol=0.2)


def test_a_yearly_wave_is_forecast_better_with_the_yearly_term():
    wave = 6 * np.sin(2 * np.pi * np.arange(1900) / 365.25)[:, None]
    counts = wandering(1900, persistence=0.8) + wave
    origins = np.arange(1450, 1815, 5)

    def miss(calendar):
        points = fit(counts[:1450], calendar=calendar).forecast(history_of(counts), origins)
        return np.sqrt(np.mean((points[:, -1] - counts[origins + HORIZON]) ** 2))

    assert miss(("yearly",)) < 0.9 * miss(())


def test_a_forecast_reads_nothing_after_its_origin():
    counts = wandering().round()
    altered = counts.copy()
    altered[ORIGINS[1] + 1 :] *= 50
    np.testing.assert_array_equal(rolled(altered).points[:2], rolled(counts).points[:2])


def test_an_origin_alone_equals_the_same_origin_in_a_batch():
    counts = wandering().round()
    counts[:730, 0] = np.nan  # starts to count towards the hospital's gap within the batch
    alone = [rolled(counts[: origin + 1], [origin]).points[0] for origin in ORIGINS]
    np.testing.assert_allclose(alone, rolled(counts).points, rtol=0, atol=1e-9)


@each_shared_model
@pytest.mark.parametrize("count", [np.nan, 0, 12], ids=["not yet open", "empty", "constant"])
def test_a_ward_with_nothing_to_teach_changes_nothing_for_the_others(count, model):
    roll = partial(rolled, model=model)
    counts = wandering().round()
    points = roll(np.insert(counts, 2, count, axis=1)).points
    np.testing.assert_allclose(np.delete(points, 2, -1), roll(counts).points, rtol=0, atol=1e-9)
    np.testing.assert_array_equal(points[..., 2], count)


def odd_wards():
    usual, day = wandering(wards=1, seed=1)[:, 0].round(), np.arange(DAYS)
    return {
        "empty for months": np.where((day > 400) & (day < 650), 0, usual),
        "just emptied": np.where(day > 700, 0, usual),
        "just woken": np.where(day < 740, 0, usual),
        "thousands": 300 * usual,
        "one wild count": np.where(day == 500, 9999, usual),
        "opened recently": np.where(day < 660, np.nan, usual),
        "opened after the fit": np.where(day < FIT_END, np.nan, usual),
        "rarely used": 1.0 * (day % 97 == 0),
    }


@each_shared_model
@pytest.mark.parametrize("name", odd_wards())
def test_an_odd_ward_gets_a_forecast_and_does_not_spoil_the_others(name, model):
    roll = partial(rolled, model=model)
    counts, odd = wandering().round(), odd_wards()[name]
    together = roll(np.column_stack([counts, odd]))
    assert np.isfinite(together.points).all()
    assert not together.notes[:, :-1].any()
    # The wards' own standard deviation is 3.6 patients.
    assert np.sqrt(np.mean((together.points[..., :-1] - roll(counts).points) ** 2)) < 0.7
    assert np.isfinite(roll(odd[:, None]).points).all()


def test_a_ward_that_has_long_been_empty_stays_empty():
    counts = wandering().round()
    counts[500:, 0] = 0
    assert not rolled(counts).points[..., 0].any()


def test_the_size_of_one_ward_does_not_matter_to_the_rest():
    counts = 100 * wandering()  # so large that the floor on sizes plays no part
    scale = np.array([1, 1, 1, 1, 1, 50])
    np.testing.assert_allclose(rolled(counts * scale).points / scale, rolled(counts).points, 1e-4)


def test_a_holiday_that_was_never_seen_has_no_effect():
    history = replace(history_of(wandering()), holidays=np.arange(DAYS + HORIZON) == DAYS + 5)
    assert not fit_pooled(history, PooledOptions(), np.random.default_rng(0)).effects[-1].any()


@pytest.mark.parametrize("change", POOLED.candidates, ids=str)
def test_every_tuning_candidate_fits(change):
    assert np.isfinite(fit(wandering(200), **change).slopes).all()
