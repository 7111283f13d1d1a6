"""What holds for every local model, and the fallbacks."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from wardpipe.features import History
from wardpipe.models.armsr import ARMSR
from wardpipe.models.protocol import Model, Options
from wardpipe.models.registry import MODELS, is_local, model_named
from wardpipe.models.rolling import Batch, fit_day, forecast_batch
from wardpipe_tests.hospitals import FIRST_DAY, counts, day

FITTED = [name for name in MODELS if is_local(name) and isinstance(model_named(name), Model)]
ORDINARY = counts(300)["Ash"].to_numpy(float)
ODD = {
    "constant": np.full(300, 7.0),
    "always zero": np.zeros(300),
    "zero for months": np.where(np.arange(300) > 150, 0, ORDINARY),
    "woken after months": np.where(np.arange(300) < 285, 0, ORDINARY),
    "thousands": 4000 + 60 * ORDINARY,
    "a strict weekly cycle": np.arange(300.0) % 7,
}


def forecast(model, series, origins=(280, 299), fitted_until=275, **options):
    history = History(FIRST_DAY, series, np.zeros(len(series) + 84, dtype=bool))
    if model.joint:
        history = replace(history, counts=series[:, None])
    batch = Batch(model.options(**options), history, day(fitted_until), tuple(map(day, origins)))
    return forecast_batch(model, batch)


@pytest.mark.parametrize("name", FITTED)
def test_odd_wards_get_sane_forecasts(name):
    for kind, series in ODD.items():
        points = forecast(model_named(name), series).points
        assert points.shape == (2, 84, 1)
        assert 0 <= points.min() <= points.max() <= 2 * series.max() + 2, kind
        if np.ptp(series) == 0:
            assert points == pytest.approx(series[0], abs=1e-6)


@pytest.mark.parametrize("name", FITTED)
def test_an_ordinary_ward_needs_no_fallback_and_a_batch_sees_no_future(name):
    model = model_named(name)
    together = forecast(model, ORDINARY)
    assert not together.notes.any()
    alone = forecast(model, ORDINARY[:281], origins=[280])
    assert alone.points[0] == pytest.approx(together.points[0], abs=1e-9)


@pytest.mark.parametrize("name", [name for name in FITTED if name != "naive"])
def test_each_model_learns_a_weekly_cycle_that_naive_cannot(name):
    weekly = 20 + 6 * (np.arange(684) % 7 >= 5)
    series = np.rint(weekly + np.random.default_rng(0).normal(0, 1, 684))
    points = forecast(model_named(name), series[:600], [599], 590).points[0, :, 0]
    error, naive = (np.sqrt(np.mean((p - weekly[600:]) ** 2)) for p in (points, series[599]))
    assert error < 0.5 * naive


@pytest.mark.parametrize("name", FITTED)
def test_every_tuning_candidate_is_valid_and_differs_from_the_default(name):
    model = model_named(name)
    assert all(model.options(**changes) != model.options() for changes in model.candidates)


def test_refits_fall_on_dates_fixed_by_the_calendar():
    days = {fit_day(day(i), 28) for i in range(100)}
    assert set(np.diff(sorted(days))) == {timedelta(days=28)}
    assert all(0 <= (day(i) - fit_day(day(i), 28)).days < 28 for i in range(100))
    assert fit_day(day(5), 1) == day(5)


def test_a_degenerate_fit_falls_back_to_fewer_regimes_and_says_why():
    notes = forecast(ARMSR, ODD["constant"]).notes
    assert notes[0, 0] == "fell back to one regime: the count never changes"


def test_an_exploding_forecast_falls_back_and_says_why():
    growing = np.rint(5 * 1.02 ** np.arange(300))
    found = forecast(ARMSR, growing)
    assert found.notes[1, 0] == "fell back to naive: the forecast exploded"
    assert (found.points[1] == growing[-1]).all()


def test_a_crash_in_a_library_is_reported_as_a_fallback():
    def crash(history, options, rng):
        raise np.linalg.LinAlgError("Singular matrix")

    found = forecast(Model("", Options, crash), ORDINARY)
    assert "fell back to naive: the fit failed (LinAlgError: Singular" in found.notes[0, 0]


def test_a_short_history_falls_back_to_naive():
    assert "under 90 days" in forecast(ARMSR, ORDINARY, [70], 60).notes[0, 0]
