"""The batched forecasts of the study's rivals, against each library's own way."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA as StateSpaceArima

from wardpipe.features import History
from wardpipe.models.arima import ARIMA
from wardpipe.models.ets import ETS, ets_model
from wardpipe.models.linear import LINEAR
from wardpipe.models.recursive import LagOptions, Recursive
from wardpipe_tests.hospitals import FIRST_DAY, counts

SERIES = counts(700)["Oak"].to_numpy(float)
ORIGINS = np.array([650, 699])


def history(series=SERIES):
    return History(FIRST_DAY, series, np.zeros(len(series) + 84, dtype=bool))


def fit(model, series=SERIES[:640], **options):
    return model.fit(history(series), model.options(**options), np.random.default_rng(0))


@pytest.mark.parametrize("form", ["ANN", "AAdN", "ANA", "AAdA", "MNN"])
def test_ets_matches_statsmodels_at_each_origin(form):
    fitted = fit(ETS, form=form)
    for origin, ours in zip(ORIGINS, fitted.forecast(history(), ORIGINS), strict=True):
        theirs = ets_model(pd.Series(SERIES[: origin + 1]).to_numpy(), form).smooth(
            fitted.parameters
        )
        assert ours == pytest.approx(theirs.forecast(84), abs=1e-6)


@pytest.mark.filterwarnings("ignore")
def test_ets_is_never_multiplicative_with_a_zero():
    rng = np.random.default_rng(0)
    relative = np.rint(200 * np.exp(np.cumsum(rng.normal(0, 0.06, 640)))) + 1
    assert fit(ETS, relative).form.startswith("M")
    relative[300] = 0
    assert fit(ETS, relative).form.startswith("A")


@pytest.mark.parametrize("order", [(1, 0, 0), (2, 0, 1), (0, 1, 1)])
def test_arima_matches_the_state_space_forecast(order):
    fitted = fit(ARIMA, order=order, features=())
    for origin, ours in zip(ORIGINS, fitted.forecast(history(), ORIGINS), strict=True):
        peer = StateSpaceArima(SERIES[: origin + 1] - fitted.mean, order=order, trend="n")
        theirs = peer.filter([*fitted.ar, *fitted.ma, 1.0]).forecast(84) + fitted.mean
        assert ours == pytest.approx(theirs, abs=1e-3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("order", [(2, 0, 1), (2, 0, 0), (0, 0, 2)])
def test_arima_is_as_likely_as_the_state_space_fit(order):
    fitted = fit(ARIMA, order=order, features=())
    peer = StateSpaceArima(
        SERIES[:640] - fitted.mean, order=order, trend="n", concentrate_scale=True
    )
    assert peer.loglike(np.append(fitted.ar, fitted.ma)) == pytest.approx(peer.fit().llf, abs=0.01)


@pytest.mark.filterwarnings("ignore")
def test_arima_differences_a_random_walk_but_not_a_stable_ward():
    shocks = np.random.default_rng(3).normal(size=1500)
    stable = np.zeros(1500)
    for day in range(1, 1500):
        stable[day] = 0.6 * stable[day - 1] + shocks[day]
    assert fit(ARIMA, 100 + shocks.cumsum()).differences == 1
    found = fit(ARIMA, 20 + stable)
    assert found.differences == 0
    assert found.ar[0] == pytest.approx(0.6, abs=0.1)


def test_the_linear_model_is_an_autoregression():
    ours = fit(LINEAR, SERIES, lags=3, features=()).forecast(history(), ORIGINS[1:])[0]
    assert ours == pytest.approx(AutoReg(SERIES, 3).fit().forecast(84))


def test_the_recursion_predicts_once_a_day_for_all_origins():
    calls = []

    def predict(rows):
        calls.append(len(rows))
        return np.ones(len(rows))

    points = Recursive(predict, LagOptions()).forecast(history(), np.arange(600, 628))
    assert calls == [28] * 84
    assert (points == SERIES[600:628, None] + np.arange(1, 85)).all()
