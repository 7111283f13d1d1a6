"""A Dask cluster that cannot do the work: real processes, on loopback."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import wardpipe
from wardpipe.errors import InputError
from wardpipe.pipeline.cluster import on_cluster

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

PACKAGE = Path(wardpipe.__file__).parent
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
NOT_INSTALLED = "raise ModuleNotFoundError(\"No module named 'wardpipe'\", name='wardpipe')"


class Cluster:
    def __init__(self, folder, port):
        self.folder, self.port, self.address = folder, port, f"tcp://127.0.0.1:{port}"
        self.processes = []

    def start(self, code, *arguments):
        line = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        environment = os.environ | {"PYTHONPATH": str(code)}
        self.processes.append(
            subprocess.Popen(line, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]

    def scheduler(self, code=PACKAGE.parent):
        return self.start(code, "scheduler", "--port", str(self.port))

    def worker(self, code=PACKAGE.parent):
        worker = self.start(code, "worker", self.address, "--no-nanny", "--nthreads", "1")
        with distributed.Client(self.address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=120)
        return worker

    def without_wardpipe(self):
        (self.folder / "bare").mkdir()
        (self.folder / "bare" / "wardpipe.py").write_text(NOT_INSTALLED)
        return self.folder / "bare"

    def with_other_code(self):
        copy = shutil.copytree(PACKAGE, self.folder / "other" / "wardpipe")
        with (copy / "models" / "naive.py").open("a") as file:
            file.write("EDITED = True\n")
        return copy.parent

    def naps(self):
        return on_cluster(time.sleep, [0.2] * 100, self.address)


@pytest.fixture
def cluster(tmp_path, free_port, monkeypatch):
    monkeypatch.setattr("wardpipe.pipeline.cluster._PATIENCE_SECONDS", 5)
    cluster = Cluster(tmp_path, free_port)
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


def test_losing_the_last_worker_or_the_scheduler_is_one_line(cluster, caplog):
    scheduler, worker = cluster.scheduler(), cluster.worker()
    next(naps := cluster.naps())
    worker.kill()
    with pytest.raises(InputError, match="has no worker left"):
        list(naps)

    cluster.worker()
    next(naps := cluster.naps())
    scheduler.kill()
    with pytest.raises(InputError, match=r"scheduler .* was lost"):
        list(naps)
    assert "Traceback" not in caplog.text


def test_a_worker_without_this_code_is_refused_before_any_result(cluster):
    cluster.scheduler()
    worker = cluster.worker(cluster.without_wardpipe())
    with pytest.raises(InputError, match=r"worker .* lacks wardpipe"):
        next(cluster.naps())
    worker.kill()
    worker.wait()
    cluster.worker(cluster.with_other_code())
    with pytest.raises(InputError, match=r"worker .* has another version"):
        next(cluster.naps())


def test_a_scheduler_without_wardpipe_is_named(cluster, monkeypatch):
    monkeypatch.setattr("wardpipe.pipeline.cluster._PATIENCE_SECONDS", 120)
    cluster.scheduler(cluster.without_wardpipe())
    with pytest.raises(InputError, match=r"scheduler .* lacks wardpipe"):
        next(cluster.naps())
