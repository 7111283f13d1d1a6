"""A small simulated hospital that is run night after night, on a clock of its own."""

import json
from datetime import UTC, datetime, time

import pandas as pd

from wardpipe.nightly.night import Night
from wardpipe_tests.hospitals import Site, counts, day

FIRST = 199  # the index of the first origin that is published

# A short horizon and the simplest model keep a night quick. No night depends on the model.
QUICK = {
    "forecast": {"model": "naive", "horizon_days": 14, "lead_days": 7},
    "scenarios": {"count": 100},
    "outlook": {"days": 3},
}
ANY_AGE = {"max_census_age_days": 100_000}  # for commands, which go by the real clock


def export(index):
    """The census as it stands when that day is its last."""
    return counts(index + 1)


class Hospital(Site):
    def configure(self, **tables):
        return super().configure(
            **{n: QUICK.get(n, {}) | tables.get(n, {}) for n in QUICK | tables}
        )

    def night(self, index, table=None, accept=False):
        """At 02:00 after that day. Returns status.json."""
        if table is not None:
            self.write(table)
        now = datetime.combine(day(index + 1), time(2), UTC)
        Night(self.new_run(is_nightly=True), now).work(accept)
        return self.status()

    def good_night(self, index):
        status = self.night(index, export(index))
        assert (status["problems"], status["origin"]) == ([], str(day(index)))
        return status

    def status(self):
        return json.loads((self.out / "status.json").read_text())

    def published(self):
        return sorted(path.name for path in (self.out / "published").iterdir())

    def latest(self, name="plan.csv"):
        return pd.read_csv(self.out / "latest" / name)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
