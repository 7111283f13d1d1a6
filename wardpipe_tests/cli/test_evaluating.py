import dagster as dg
import pandas as pd

from wardpipe.settings import load_settings
from wardpipe_tests.hospitals import LAST_DAY, day

FORECASTS = {"rmse", "pinball", "crps", "coverage_80"}
PLANS = {"cost_per_day", "understaffing", "zero_shortage_percent", "evpi"}


def test_a_tuned_backtest_has_every_table(site):
    output = site.run("backtest", "--models", "default,armsr", "--tune").output
    metrics = pd.read_csv(site.out / "metrics.csv")
    assert list(metrics) == ["model", "ward", "metric", "value"]
    assert set(metrics["ward"]) == {"Ash", "Elm", "Oak", "overall"}
    found = metrics.groupby("model")["metric"].agg(set)
    assert found["default"] >= FORECASTS | PLANS | {"vss_percent", "gain_vs_armsr_point_percent"}
    assert all(found[name] >= PLANS for name in ("armsr_point", "usual_mean", "usual_p90"))
    assert found["census"] == {"permutation_entropy"}
    assert "Overall, cheapest first" in output

    absence = pd.read_csv(site.out / "sensitivity_absence.csv").query("model == 'armsr'")
    assert absence["absence_rate"].tolist() == [0, 1, 2, 3, 4, 5]
    assert absence["nurses_per_day"].is_monotonic_decreasing
    assert pd.read_csv(site.out / "sensitivity_scenarios.csv")["scenarios"].agg(
        ["min", "max"]
    ).tolist() == [10, 1000]

    first_scored = day(399 - 84 - 9)
    assert set(load_settings(site.out / "tuned.toml").tuned_until.values()) == {first_scored}
    with dg.DagsterInstance.from_config(str(site.home / "dagster")) as instance:
        assert str(first_scored) in instance.get_materialized_partitions(
            dg.AssetKey("forecast_armsr")
        )
        assert instance.get_latest_materialization_event(dg.AssetKey("metric_tables"))


def test_a_live_backtest_refuses_settings_tuned_on_its_days(site):
    assert f"up to {LAST_DAY}" in site.run("tune", "--models", "linear").output
    refused = site.run(
        "backtest", "--models", "linear", "--config", site.out / "tuned.toml", code=2
    )
    assert "would see its own future" in refused.output
