import os
import shutil
import socket

import pytest
from hypothesis import settings

from wardpipe.pipeline.workers import use_one_thread
from wardpipe_tests.hospitals import Site

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
use_one_thread()


@pytest.fixture(autouse=True)
def _own_environment():
    """The commands set DAGSTER_HOME."""
    before = os.environ.copy()
    yield
    os.environ.clear()
    os.environ.update(before)


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "site")


@pytest.fixture
def fresh(tmp_path):
    """A second site with an empty store, to compare with."""
    return Site(tmp_path / "fresh")


@pytest.fixture
def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser.new_page(viewport={"width": 1500, "height": 1000})
        browser.close()
