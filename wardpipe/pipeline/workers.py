"""Where batches of forecasts run: in this process, in local processes, or on a Dask cluster.

A batch carries its own data and returns arrays, so a worker needs no disk.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

import joblib
from threadpoolctl import threadpool_limits

from wardpipe.errors import InputError
from wardpipe.models.protocol import Model
from wardpipe.models.registry import model_named
from wardpipe.models.rolling import Batch, Forecasts, forecast_batch
from wardpipe.settings.schema import ComputeSettings

T = TypeVar("T")

# Starting processes takes seconds. Fewer batches than these finish sooner without.
_WORTH_PROCESSES = 20
_WORTH_PROCESSES_IF_QUICK = 600

_MOST_THREADS = 4
_CONNECT_SECONDS = 20
_QUEUED_ON_DASK = 256


def run_batches(
    name: str, batches: Iterable[Batch], count: int, compute: ComputeSettings
) -> Iterator[Forecasts]:
    """Results in the order of the batches, which are taken only as workers come free."""
    model = _fittable(name)
    if model.check_access is not None:
        # A remote model waits rather than computes, and its key must stay in this process.
        return (forecast_batch(model, batch) for batch in batches)
    if compute.dask is not None:
        return _on_dask(name, batches, compute.dask)
    processes = compute.workers or joblib.cpu_count()
    if processes == 1 or count < (_WORTH_PROCESSES_IF_QUICK if model.quick else _WORTH_PROCESSES):
        return (forecast_batch(model, batch) for batch in batches)
    with joblib.parallel_config(
        "loky", inner_max_num_threads=1, initializer=_die_with, initargs=(os.getpid(),)
    ):
        parallel = joblib.Parallel(processes, return_as="generator", max_nbytes=None)
        return parallel(joblib.delayed(_run)(name, batch) for batch in batches)


def in_threads(
    work: Callable[[T], object], items: Iterable[T], compute: ComputeSettings
) -> Iterator[object]:
    """As `map`. Each thread holds an origin's scenarios in memory, so there are only a few."""
    with ThreadPoolExecutor(min(compute.workers or joblib.cpu_count(), _MOST_THREADS)) as threads:
        yield from threads.map(work, items)


@cache
def use_one_thread() -> None:
    """Work is shared out by origin. A library's own threads would fight for the same cores."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"  # for the libraries that are not loaded yet
    threadpool_limits(1)


def _fittable(name: str) -> Model[Any]:
    model = model_named(name)
    if not isinstance(model, Model):
        raise TypeError(f"{name} blends other models and has no batches of its own")
    return model


def _run(name: str, batch: Batch) -> Forecasts:
    use_one_thread()
    return forecast_batch(_fittable(name), batch)


def _die_with(parent: int) -> None:
    """Leave no worker behind when the run is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":  # elsewhere a process keeps its parent's id
        threading.Thread(target=watch, daemon=True).start()


def _on_dask(name: str, batches: Iterable[Batch], address: str) -> Iterator[Forecasts]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'compute.dask needs the dask extra. In the checkout: pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start it, or remove compute.dask."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {address} has no worker. Start one.") from None
        # The scheduler keeps each task's arguments, so it can give a lost worker's to another.
        queued: deque[Any] = deque()
        for batch in batches:
            queued.append(client.submit(_run, name, batch, pure=False))
            if len(queued) > _QUEUED_ON_DASK:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
