"""Starting the web server and the daemon."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

from wardpipe.orchestration.instance import dagster_home, open_instance
from wardpipe.run.wiring import Run

HOST = "127.0.0.1"


def serve(run: Run, port: int) -> int:
    """Until interrupted. Returns Dagster's exit code."""
    open_instance(run.request.home, run.store).dispose()
    environment = os.environ | replace(run.request, out=run.folders.served).environment()
    os.chdir(
        dagster_home(run.request.home)
    )  # from the checkout, Dagster would warn of its dagster.yaml
    command = [
        # Dagster suggests `dg dev`, which needs another package and a project of its own layout.
        *(sys.executable, "-W", "ignore:Function `dev_command`", "-m", "dagster", "dev"),
        *("--workspace", "workspace.yaml"),
        *("--host", HOST, "--port", str(port)),
        *("--log-level", "warning", "--code-server-log-level", "warning"),
    ]
    if os.name == "posix":  # become Dagster, so that a service manager's signals reach it
        # Started in the background, SIGINT is ignored, and Dagster would ignore SIGTERM likewise.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.execve(sys.executable, command, environment)
    return subprocess.run(command, env=environment, check=False).returncode
