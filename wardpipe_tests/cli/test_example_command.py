import pandas as pd
import pytest

from wardpipe_tests.hospitals import wardpipe


@pytest.mark.slow
def test_the_example_leads_to_a_plan_by_shift_a_rota_and_an_outlook(tmp_path, monkeypatch):
    wardpipe("example", tmp_path / "demo")
    monkeypatch.chdir(tmp_path / "demo")
    for command in (["plan"], ["rota", "--seconds", "2"], ["outlook"], ["publish"], ["status"]):
        wardpipe(*command)
    for name in ("shifts.csv", "rota.csv", "outlook.csv"):
        table = pd.read_csv(f"out/{name}")
        assert len(table.groupby(["ward", "shift", "grade"])) == 7 * 2 * 2


def test_the_example_replaces_no_file(tmp_path):
    (tmp_path / "wardpipe.toml").write_text("seed = 1")
    assert "already exists, and is kept" in wardpipe("example", tmp_path, code=2).output
    assert [path.read_text() for path in tmp_path.iterdir()] == ["seed = 1"]
