import dagster as dg
import pytest

from wardpipe.orchestration.definitions import definitions
from wardpipe_tests.hospitals import SMALL


@pytest.fixture
def served(site, monkeypatch):
    """Loads the definitions as the UI does, on the site."""
    site.configure(
        schedule={"settle_seconds": 0, "max_census_age_days": 100_000},
        backtest=SMALL["backtest"] | {"models": ["naive"]},
    )
    for name, value in site.request().environment().items():
        monkeypatch.setenv(name, value)
    return definitions


@pytest.fixture
def instance():
    with dg.DagsterInstance.ephemeral() as opened:
        yield opened
