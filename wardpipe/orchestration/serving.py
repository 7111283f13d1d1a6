"""Starting the web server and the daemon."""

import os
import subprocess
import sys

from wardpipe.orchestration.instance import PACKAGED, open_instance
from wardpipe.pipeline.hospital import Hospital

HOST = "127.0.0.1"


def serve(hospital: Hospital, port: int) -> int:
    """Until interrupted. Returns Dagster's exit code."""
    open_instance(hospital).dispose()
    environment = os.environ | hospital.request.environment()
    command = [
        *(sys.executable, "-m", "dagster", "dev"),
        *("--workspace", str(PACKAGED / "workspace.yaml")),
        *("--host", HOST, "--port", str(port)),
        *("--log-level", "warning", "--code-server-log-level", "warning"),
    ]
    if os.name == "posix":  # become Dagster, so that a service manager's signals reach it
        os.execve(sys.executable, command, environment)
    return subprocess.run(command, env=environment, check=False).returncode
