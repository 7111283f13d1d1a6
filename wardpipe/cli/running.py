"""From a command to its Dagster runs. What can be refused at once is refused before they start."""

import json
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from wardpipe.pipeline.backtest import Backtest, check_access
from wardpipe.pipeline.distributions import check_tuning
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.outputs import backtest_folder, check_folder, plan_folder, tuned_file
from wardpipe.pipeline.plans import Planner
from wardpipe.pipeline.request import Request
from wardpipe.pipeline.tuning import Tuning
from wardpipe.store.atomic import write_atomically

_LAST_RUN = "last_run.json"


def plan_origins(hospital: Hospital, job: str, origins: Sequence[date]) -> None:
    hospital.check_origins(origins)
    check_access(hospital, [hospital.model])
    check_tuning(hospital, hospital.model, origins[0])
    check_folder(plan_folder(hospital, origins[0]))
    Planner(hospital, hospital.live)  # reads the leave and the kept plan
    _run(hospital, job, origins)


def backtest_models(hospital: Hospital) -> None:
    backtest = Backtest.of(hospital)
    backtest.check()
    check_folder(backtest_folder(hospital))
    Planner(hospital, backtest.protocol)
    _run(hospital, "forecasts", backtest.origins[-1:])
    _run(hospital, "backtest")


def tune_models(hospital: Hospital) -> None:
    Tuning(hospital)
    check_folder(tuned_file(hospital).parent)
    _run(hospital, "tune")


def last_request(home: Path) -> Request | None:
    """The census and settings of the last command that ran in this home."""
    with suppress(OSError, ValueError):
        return Request.from_environment(json.loads((home / _LAST_RUN).read_text()))
    return None


def _run(hospital: Hospital, job: str, origins: Sequence[date] = ()) -> None:
    store = hospital.store  # a newer format is refused before anything is written

    from wardpipe.orchestration.launch import run_job

    run_job(hospital, job, origins)
    with store.lock(path := hospital.request.home / _LAST_RUN):
        write_atomically(path, json.dumps(hospital.request.environment()).encode())
