"""The built wheel holds all that a plan needs."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest


@pytest.mark.slow
def test_the_wheel_plans_the_example_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run(build, cwd=Path(__file__).parents[1], check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    code = "import wardpipe.cli; print(wardpipe.__file__); wardpipe.cli.main(['plan'])"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    assert output.decode().startswith(str(tmp_path / "installed"))
    assert (tmp_path / "out" / "report.html").exists()
    assert (tmp_path / "installed/wardpipe/orchestration/workspace.yaml").exists()
