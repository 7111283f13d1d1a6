"""The real censuses, which are not part of the project. Tests that need them skip without."""

import os
from pathlib import Path

import pytest

REAL_DATA = Path(os.environ.get("WARDPIPE_REAL_DATA", Path(__file__).parents[2] / "shared/data"))

needs_real_data = pytest.mark.skipif(
    not (REAL_DATA / "study_wards.csv").exists(),
    reason="the real censuses are not here; set WARDPIPE_REAL_DATA to their folder",
)
