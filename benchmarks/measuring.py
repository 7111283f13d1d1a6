"""The census to measure on, and the stopwatch."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import psutil

from wardpipe.run.request import Request
from wardpipe.run.wiring import Run as Pipeline

T = TypeVar("T")

_ROOT = Path(__file__).parents[1]
REAL = Path(os.environ.get("WARDPIPE_REAL_DATA", _ROOT.parent / "shared/data"))

IS_REAL = (REAL / "study_wards.csv").exists()
CENSUS = REAL / "study_wards.csv" if IS_REAL else _ROOT / "data/example_census.csv"
CONFIG = REAL / "study.toml" if IS_REAL else _ROOT / "data/example.toml"


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def pipeline(config: Path = CONFIG, keep: Path | None = None) -> Pipeline:
    """On the census, in this process, with nothing written."""
    return Pipeline(Request(CENSUS, config, keep=keep, in_memory=True))


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The median time in seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return sorted(seconds)[repeats // 2], result


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # the peak of the resident memory of the process and its workers together
    output: str


def run(folder: Path, *arguments: object, program: Sequence[str] = ("-m", "wardpipe")) -> Run:
    """A whole process, working in the folder. It compiles AR-MSR if it is the first there."""
    folder.mkdir(exist_ok=True)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "numba")}
    line = [sys.executable, *program, *map(str, arguments)]
    with (folder / "log").open("w+") as log, ThreadPoolExecutor(1) as beside:
        started = time.perf_counter()
        process = subprocess.Popen(line, cwd=folder, env=environment, stdout=log, stderr=log)
        peak = beside.submit(_peak_bytes, process)
        process.wait()
        seconds = time.perf_counter() - started
        log.seek(0)
        output = log.read()
    if process.returncode:
        raise subprocess.SubprocessError(output)
    return Run(seconds, peak.result() / 1e6, output)


def _peak_bytes(process: subprocess.Popen[bytes]) -> int:
    """Sampled beside the stopwatch, so that times are not rounded up to the next sample."""
    peak = 0
    while process.returncode is None:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            family = (parent, *parent.children(recursive=True))
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.1)
    return peak


def megabytes_in(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def show(*rows: Sequence[object]) -> None:
    """A table whose first row is its header."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    for first, *others in rows:
        cells = (str(cell).rjust(width) for cell, width in zip(others, widths[1:], strict=True))
        print(str(first).ljust(widths[0]), *cells, sep="  ", flush=True)


def against(target: str, is_met: bool) -> None:
    print(f"Target: {target}: {'met' if is_met else 'MISSED'}.", flush=True)
