"""Dagster's run history: pruning it, its size, and faults in it or in its settings."""

import os
import shutil
import subprocess
import sys

import pytest

from wardpipe.orchestration.instance import home_tag
from wardpipe_tests.hospitals import DAYS, Site, counts
from wardpipe_tests.orchestration.histories import (
    POSTGRES,
    TOMORROW,
    add_runs,
    configure,
    opened,
    prune,
)

SHARED = "storage:\n  sqlite:\n    base_dir: {}\n"  # as a PostgreSQL server is, by several homes


def history(site):
    return [path for path in (site.home / "dagster").rglob("*") if path.is_file()]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs ulimit")
def test_pruning_needs_no_more_descriptors_for_more_runs(tmp_path):
    add_runs(tmp_path, 40)
    command = [sys.executable, "-m", "wardpipe", "prune", "--runs", "--before", str(TOMORROW)]
    limited = ["sh", "-c", 'ulimit -n 64 && exec "$@"', "sh", *command, "--home", tmp_path]
    done = subprocess.run(limited, capture_output=True, text=True, check=False)
    assert "Deleted 40 runs" in done.stdout, done.stderr


@pytest.mark.slow
def test_a_night_adds_little_history_and_pruning_leaves_no_ward_name(site):
    site.configure(schedule={"max_census_age_days": 100_000})
    sizes = []
    for days in (DAYS, DAYS + 1):
        site.write(counts(days, wards=("Quince", "Elm")))
        assert site.start("publish").wait() == 0
        sizes.append(sum(path.stat().st_size for path in history(site)))
    assert sizes[1] - sizes[0] < 500_000
    assert any(b"Quince" in path.read_bytes() for path in history(site))

    assert "Deleted 2 runs" in prune(site.home).output
    assert not [path for path in history(site) if b"Quince" in path.read_bytes()]
    assert not list((site.home / "dagster" / "history").rglob("*-*.db*"))


def test_pruning_one_home_leaves_the_runs_of_another_in_the_same_database(tmp_path):
    one, other = tmp_path / "one", tmp_path / "other"
    for home, runs in ((one, 1), (other, 2)):
        configure(home, SHARED.format(tmp_path / "database"))
        add_runs(home, runs)
    assert "Deleted 1 run." in prune(one).output
    with opened(other) as instance:
        assert [run.tags for run in instance.get_runs()] == [home_tag(other)] * 2


@pytest.mark.parametrize("damaged", ["history/runs.db", "schedules/schedules.db"])
def test_the_cure_for_a_damaged_database_works(tmp_path, damaged):
    prune(tmp_path)
    (tmp_path / "dagster" / damaged).write_bytes(b"not a database" * 999)
    message = prune(tmp_path, code=1).stderr
    for folder in (word for word in message.split() if word.startswith("dagster/")):
        shutil.rmtree(tmp_path / folder)
    prune(tmp_path)


def test_a_home_may_have_a_urls_characters_in_its_path(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    site = Site(tmp_path / "St%20Mary's?")
    add_runs(site.home, 1)
    assert (site.home / "dagster" / "history" / "runs.db").exists()
    assert "Deleted 1 run." in prune(site.home).output
    assert {path.name for path in tmp_path.iterdir()} == {"cache", site.folder.name}


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("storage:\n postgres:\n   a: 1\n  b", "is not valid YAML"),
        ("storgae:\n  postgres: {}\n", "no setting storgae"),
        (POSTGRES, 'pip install ".[postgres]"'),
    ],
)
def test_a_wrong_dagster_yaml_is_one_line_with_the_cure(tmp_path, monkeypatch, text, cure):
    monkeypatch.setitem(sys.modules, "dagster_postgres", None)
    monkeypatch.setenv("WARDPIPE_POSTGRES", "postgres://user:secret@127.0.0.1/none")
    configure(tmp_path, text)
    (line,) = prune(tmp_path, code=2).stderr.splitlines()
    assert cure in line
    assert "secret" not in line
