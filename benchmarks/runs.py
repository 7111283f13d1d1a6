"""Whole processes: a first plan, a new day, and how much of each is Dagster's bookkeeping."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.measuring import CENSUS, CONFIG, Run, against, run, scratch, show

# The same command with the job's work done directly, and Dagster never imported.
WITHOUT_DAGSTER = """
from wardpipe.cli import main, running
from wardpipe.pipeline import monitoring, outputs, plan_result, tables
from wardpipe.reports.files import write_plan

def directly(hospital, job, origins):
    hospital.store.keep_table("census", tables.census_table(hospital))
    hospital.store.keep_table("features", tables.feature_table(hospital))
    result = plan_result.plan_result(hospital, origins[0])
    folder = outputs.plan_folder(hospital, origins[0])
    monitoring.recent_coverage(hospital, origins[0])
    outputs.write_into(hospital, folder, lambda draft: write_plan(result, draft))
    hospital.progress.deliver(result, folder)

running._run = directly
main()
"""

# The same job with Dagster's own SQLite handling and its capture of output.
STOCK_DAGSTER = """
from pathlib import Path
from wardpipe.cli import main
from wardpipe.orchestration import instance

instance.quicken_sqlite = lambda: None
Path(".wardpipe/dagster").mkdir(parents=True, exist_ok=True)
Path(".wardpipe/dagster/dagster.yaml").write_text("telemetry: {enabled: false}")
main()
"""


def two_nights(folder: Path, census: str, *options: object, program: Sequence[str]) -> list[Run]:
    """From an empty folder without the census's last day, and then with it."""
    folder.mkdir()
    runs = []
    for text in (census[: census.rstrip().rindex("\n") + 1], census):
        (folder / "census.csv").write_text(text)
        runs.append(run(folder, "plan", "census.csv", *options, program=program))
    return runs


def main() -> None:
    programs = {
        "wardpipe plan": ("-m", "wardpipe"),
        "with stock Dagster": ("-c", STOCK_DAGSTER),
        "without Dagster": ("-c", WITHOUT_DAGSTER),
    }
    with scratch() as folder:
        found = {
            name: two_nights(folder / name, CENSUS.read_text(), "--config", CONFIG, program=program)
            for name, program in programs.items()
        }
    rows = []
    for name, runs in found.items():
        cells = []
        for night, bare in zip(runs, found["without Dagster"], strict=True):
            share = f"{1 - bare.seconds / night.seconds:.0%}"
            cells += f"{night.seconds:.1f} s", f"{night.megabytes:.0f} MB", share
        rows.append((name, *cells))
    show(("", "first plan", "memory", "Dagster", "new day", "memory", "Dagster"), *rows)
    first, new_day = found["wardpipe plan"]
    against("a first plan in 45 s and 1 GB", first.seconds < 45 and first.megabytes < 1000)
    against("a new day in 10 s", new_day.seconds < 10)
