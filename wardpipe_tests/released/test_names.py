"""Programs that were written against a release keep working."""

from pathlib import Path

import pytest
from wardpipe.pipeline.backtest import Backtest, models_asked
from wardpipe.pipeline.distributions import Scenarios
from wardpipe.pipeline.forecasts import forecasts_of
from wardpipe.pipeline.forecasts.blended import BlendedForecasts
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.monitoring import drift, freshness, recent_coverage
from wardpipe.pipeline.plan_result import plan_result
from wardpipe.pipeline.plans import Plans
from wardpipe.pipeline.publishing import Publisher
from wardpipe.pipeline.tables import feature_table
from wardpipe.pipeline.tuning import Tuning

from wardpipe_tests.hospitals import LAST_DAY, assert_same_plan, day
from wardpipe_tests.released.signatures import members, named, parameters


def complaint(hospital, path, *before):
    owner, _, member = path.partition(":")[2].partition(".")
    kind = named(f"{path.partition(':')[0]}:{owner}")
    if member and member not in members(kind):
        return "is gone"
    now = parameters(getattr(kind, member) if member else kind) if before else []
    if before and kind is Hospital and member:  # it answers with the methods of its parts
        now = ["self", *parameters(getattr(hospital, member))]
    by_place = [name.rstrip("=") for name in before if name[0] != "*"]
    if [name.rstrip("=") for name in now[: len(by_place)]] != by_place:
        return f"takes {now}"
    names = {name.strip("*=") for name in before}
    required = {name.strip("*") for name in before if name[-1] != "="}
    is_lost = names - {name.strip("*=") for name in now}
    if is_lost or {name.strip("*") for name in now if name[-1] != "="} - required:
        return f"takes {now}"
    return None


@pytest.mark.parametrize(
    "release", sorted(Path(__file__).parent.glob("names_*.txt")), ids=lambda p: p.stem
)
def test_each_name_keeps_its_arguments_and_members(release, site):
    hospital = Hospital(site.request())
    found = {line: complaint(hospital, *line.split()) for line in release.read_text().splitlines()}
    assert not "\n".join(f"{line}: {why}" for line, why in found.items() if why)


def test_a_hospital_and_its_layers(site, fresh):
    hospital = Hospital(site.request())
    plans = Plans(hospital, hospital.model, hospital.live)
    assert plans.refresh([day(398), LAST_DAY]).computed == 2
    assert hospital.computed_by_layer()["staffing_plan"] == 2
    assert plans.record(LAST_DAY).wards == hospital.reporting_wards(LAST_DAY)
    assert plans.problem(LAST_DAY).days[-1] == hospital.days_after(LAST_DAY)[-1]
    assert plans.scenarios.errors.estimate(LAST_DAY).wards == ("Ash", "Elm", "Oak")
    assert Scenarios(hospital, "default", hospital.live).stored(LAST_DAY) is not None
    result = plan_result(hospital, LAST_DAY)
    assert_same_plan(result, fresh.plan())
    assert [regimes.converged for regimes in result.regimes] == [True] * 3
    assert feature_table(hospital).column_names[-1] == "lag_14"


def test_forecasts_backtests_and_tuning(site):
    site.configure(models={"ensemble": {"members": ["naive", "linear"]}})
    hospital = Hospital(site.request(models=("linear",), is_backtest=True))
    assert models_asked(hospital) == ("linear",)
    assert isinstance(forecasts_of(hospital, "ensemble"), BlendedForecasts)
    assert forecasts_of(hospital, "ensemble").record(LAST_DAY)["point"].shape == (3, 84)
    naive = forecasts_of(hospital, "naive").points([day(300)])
    assert (naive == hospital.history.counts[300]).all()
    assert set(Backtest(hospital).result.plans["model"]) == {"linear", "naive"}
    assert f"linear = {LAST_DAY}" in Tuning(hospital).settings_text()


def test_publishing_and_monitoring(site):
    hospital = Hospital(site.request())
    publisher = Publisher(hospital)
    assert publisher.due().origins == [LAST_DAY]
    assert publisher.publish(LAST_DAY) == site.out / "published" / str(LAST_DAY)
    assert publisher.current(LAST_DAY) == publisher.folder / str(LAST_DAY)
    assert "Nothing new" in Publisher(Hospital(site.request())).due().reason
    assert [freshness(hospital, day(n)).passed for n in (401, 402)] == [True, False]
    assert "Not judged" in drift(recent_coverage(hospital, LAST_DAY)).message
