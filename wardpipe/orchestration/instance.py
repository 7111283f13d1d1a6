"""Dagster's instance under `--home`, which the commands and the UI share."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time
from importlib import resources
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from wardpipe.orchestration.bookkeeping import quicken_sqlite
from wardpipe.store import Store
from wardpipe.store.atomic import write_atomically

_PACKAGED = resources.files("wardpipe.orchestration")


def dagster_home(home: Path) -> Path:
    return (home / "dagster").absolute()


def open_instance(home: Path, store: Store) -> dg.DagsterInstance:
    """Only the dagster.yaml inside DAGSTER_HOME counts, so ours is put there unless it has one."""
    home = dagster_home(home)
    quicken_sqlite()
    # Two first runs at once would both create the database's tables.
    with store.lock(home):
        for name in ("dagster.yaml", "workspace.yaml"):
            if not (home / name).exists():
                write_atomically(home / name, (_PACKAGED / name).read_bytes())
        os.environ["DAGSTER_HOME"] = str(home)
        instance = dg.DagsterInstance.from_config(str(home))
        _fail_killed_runs(instance, home)
    return instance


@contextmanager
def running(home: Path, store: Store) -> Iterator[str]:
    """A new run's id. Its lock is held while it runs, so a free lock means that it was killed."""
    home, run_id = dagster_home(home), str(uuid.uuid4())
    lock = FileLock(home / "running" / f"{run_id}.lock")
    with store.lock(home):
        lock.acquire()
        (home / "running" / run_id).touch()
    try:
        yield run_id
    finally:
        lock.release()


def delete_runs(home: Path, store: Store, before: date) -> int:
    """Finished runs that were created before a day, with their events. Returns their number."""
    older = dg.RunsFilter(created_before=datetime.combine(before, time(), UTC))
    with open_instance(home, store) as instance:
        finished = [run for run in instance.get_runs(older) if run.is_finished]
        for run in finished:
            instance.delete_run(run.run_id)
    return len(finished)


def _fail_killed_runs(instance: dg.DagsterInstance, home: Path) -> None:
    for mark in (path for path in home.glob("running/*") if not path.suffix):
        lock = mark.with_suffix(".lock")
        with suppress(Timeout):
            with FileLock(lock, timeout=0):
                run = instance.get_run_by_id(mark.name)
                if run is not None and not run.is_finished:
                    instance.report_run_failed(run, "The command was killed before it finished.")
            mark.unlink()
            lock.unlink(missing_ok=True)
