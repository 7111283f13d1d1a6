import shutil

import pytest

from wardpipe_tests.nightly.nights import FIRST, Hospital


@pytest.fixture(scope="session")
def _first_night(tmp_path_factory):
    hospital = Hospital(tmp_path_factory.mktemp("first_night"))
    hospital.good_night(FIRST)
    return hospital.folder


@pytest.fixture
def hospital(_first_night, tmp_path):
    """It has published one night."""
    hospital = Hospital(tmp_path / "hospital")
    shutil.copytree(_first_night, hospital.folder, dirs_exist_ok=True)
    return hospital
