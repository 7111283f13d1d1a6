import dagster as dg
import pandas as pd
import pytest

from wardpipe.models.registry import DEFAULT
from wardpipe_tests.hospitals import DAYS, LAST_DAY, counts, day, wardpipe


def plan_of(folder):
    return pd.read_csv(folder / "plan.csv").pivot(index="date", columns="ward", values="nurses")


def test_with_nothing_named_it_plans_the_example_and_says_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    output = wardpipe("plan", "--model", "naive").output
    assert "packaged example: a simulated hospital" in output
    assert "Nurses needed:" in output
    assert plan_of(tmp_path / "out").shape == (42, 7)
    assert {path.name for path in tmp_path.iterdir()} == {"out", ".wardpipe"}


def test_an_origin_gives_the_outputs_of_the_file_cut_off_there(site, fresh):
    site.run("plan", "--origin", day(300))
    fresh.write(counts(301)).run("plan")
    for file in site.out.iterdir():
        assert file.read_bytes() == (fresh.out / file.name).read_bytes(), file.name
    assert plan_of(site.out).index[[0, -1]].tolist() == [str(day(343)), str(day(384))]


def test_kept_days_stay_and_the_report_shows_the_difference(site, tmp_path):
    site.configure(staffing={"pool": 20})
    site.run("plan", "--origin", day(DAYS - 8), "--out", tmp_path / "published")
    table = counts()
    table.iloc[-7:, 0] += 30
    output = site.write(table).run("plan", "--keep", tmp_path / "published/plan.csv").output
    published, now = plan_of(tmp_path / "published"), plan_of(site.out)
    assert now[:35].equals(published[7:])
    assert now["Ash"].iloc[35:].min() > published["Ash"].max()
    assert "Kept 35 days as published" in output
    assert "Today's choice" in (site.out / "report.html").read_text(encoding="utf-8")


def test_every_rule_at_once(site):
    first = day(DAYS + 42)  # a Sunday
    (site.folder / "leave.csv").write_text(f"Date;On leave\n{first:%d/%m/%Y};5\n")
    staffing = {
        **{"pool": [14] * 5 + [12, 12], "leave": "leave.csv", "weekly_nurse_days": 63},
        **{"min_nurses": 2, "max_nurses": 4},
    }
    closed = {"closed": [{"from": day(DAYS + 50), "to": day(DAYS + 52)}]}
    site.configure(staffing=staffing, wards={"Elm": closed, "Oak": {"beds": 10}}).run("plan")
    plan = plan_of(site.out)
    assert plan.iloc[0].sum() == 12 - 5 - 1
    assert (plan["Elm"] == 0).tolist() == [8 <= t <= 10 for t in range(42)]
    assert set(plan["Oak"]) == {2}
    assert plan.groupby(pd.to_datetime(plan.index).to_period("W")).sum().sum(axis=1).max() <= 63


def test_a_backfill_shows_as_partitions_and_is_reused(site):
    assert "3 computed, 0 reused" in site.run("backfill", "--from", day(397)).output
    again = site.run("backfill", "--from", day(396), "--to", day(397), "--reports")
    assert "1 computed, 1 reused" in again.output
    assert (site.out / "origins" / str(day(396)) / "report.html").exists()
    with dg.DagsterInstance.from_config(str(site.home / "dagster")) as instance:
        assert not instance.telemetry_enabled
        shown = instance.get_materialized_partitions
        assert shown(dg.AssetKey("staffing_plan")) == {str(day(i)) for i in range(396, 400)}
        assert len(shown(dg.AssetKey(f"forecast_{DEFAULT}"))) == 4

    pruned = wardpipe("prune", "--home", site.home, "--before", "2999-01-01", "--runs").output
    assert "Deleted 2 runs" in pruned
    assert not list((site.home / "store").glob("*/**/*.parquet"))


def test_publishing_from_the_terminal(site):
    site.configure(schedule={"max_census_age_days": 100_000})
    assert f"published/{LAST_DAY}" in site.run("publish").output.replace("\\", "/")
    assert "Nothing new" in site.run("publish").output


@pytest.mark.parametrize(
    ("arguments", "settings", "words"),
    [
        (["plan", "--origin", "2030-01-01"], {}, f"The census ends on {LAST_DAY}"),
        (["plan", "--origin", "2022-03-01"], {}, "a plan needs 240"),
        (["plan", "--origin", "1/2/2023"], {}, "Write it as 2025-03-31"),
        (["plan", "--model", "arma"], {}, "Did you mean arima?"),
        (["plan", "--keep", "missing.csv"], {}, "missing.csv"),
        (["plan", "--config", "missing.toml"], {}, "Cannot read the settings"),
        (["plan", "--out", __file__], {}, "is a file"),
        (["plan"], {"wards": {"Ask": {"beds": 3}}}, "no such ward"),
        (
            ["plan"],
            {"census": {"merge": {"Oak": ["Elm"]}}, "wards": {"Elm": {"beds": 9}}},
            "merged into",
        ),
        (["plan"], {"staffing": {"min_nurses": 5}}, "2 nurses missing"),
        (["backfill", "--from", "2023-01-02", "--to", "2023-01-01"], {}, "Swap them"),
        (["backtest", "--end", "2022-10-01"], {}, "needs at least"),
        (["backtest", "--models", "naive,prophet"], {}, "no model 'prophet'"),
        (["tune", "--end", "2022-02-01"], {}, "Tuning needs 240 days"),
    ],
)
def test_bad_input_exits_with_2_and_the_cause(site, arguments, settings, words):
    assert words in site.configure(**settings).run(*arguments, code=2).output
    assert not (site.out / "plan.csv").exists()
