import pandas as pd
import pytest

from wardpipe.settings import load_settings
from wardpipe_tests.hospitals import AWKWARD_NAMES, counts, wardpipe


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_census_prints_the_table_and_sends_findings_elsewhere(tmp_path):
    (tmp_path / "in.csv").write_text("Day;Ash;Elm;Total\n30/01/2024;3;4;7\n31/01/2024;5;;5\n")
    result = wardpipe("census", "in.csv")
    assert result.stdout.splitlines() == [
        "date,ward,occupancy",
        *("2024-01-30,Ash,3", "2024-01-30,Elm,4", "2024-01-31,Ash,5", "2024-01-31,Elm,4"),
    ]
    assert "Total" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_init_writes_settings_that_plan_the_census_with_nothing_else_named(tmp_path):
    table = counts(250, [*AWKWARD_NAMES, 'The "Old" \\ Wing']).rename_axis(columns="ward")
    table.stack().to_frame("in").assign(out=1).to_csv("in.csv")
    wardpipe("init", "in.csv", "--count-column", "in")
    settings = load_settings(tmp_path / "wardpipe.toml")
    assert set(settings.wards) == set(table)
    assert settings.staffing.min_nurses == 1
    assert "No pool is set" in wardpipe("plan").output
    assert "--force" in wardpipe("init", "in.csv", code=2).output


def test_each_line_that_init_switches_off_is_a_valid_setting(tmp_path):
    table = counts(20).rename_axis(columns="ward").stack().to_frame("patients")
    pd.concat([table.assign(Site="North"), table.assign(Site="Test")]).to_csv("in.csv")
    wardpipe("init", "in.csv", "--keep-rows", "Site=North")
    path = tmp_path / "wardpipe.toml"
    lines = path.read_text().splitlines()
    per_ward = [line[1:] for line in lines if line.startswith("#   ")]
    lines = [
        line[2:] if line[:2] == "# " and line[2] != " " and " = " in line else line
        for line in lines
    ]
    path.write_text("\n".join(lines + per_ward))
    settings = load_settings(path)
    assert (settings.staffing.pool[0], settings.rules("Oak").beds) == (24, 20)
