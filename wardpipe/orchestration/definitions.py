"""What the UI and the daemon load. workspace.yaml points here."""

from datetime import timedelta

import dagster as dg

from wardpipe.errors import InputError
from wardpipe.nightly.freshness import today
from wardpipe.orchestration.automation import census_sensor, nightly_schedule
from wardpipe.orchestration.graph import assets_of, job_named
from wardpipe.orchestration.jobs import JOBS, all_nodes
from wardpipe.orchestration.origins import daily_origins
from wardpipe.orchestration.resource import HospitalResource, served_request
from wardpipe.run.wiring import Run

# While the census cannot be read, the partitions must still take in whatever it holds once mended.
_FALLBACK_SPAN = timedelta(days=3653)


@dg.definitions
def definitions() -> dg.Definitions:
    run = Run(served_request())
    newest = today(run.settings.schedule)
    try:
        first, newest = run.scope.first_plan_origin, run.scope.last_day
    except InputError:  # the UI must still open, to show the failed check
        first = newest - _FALLBACK_SPAN
    jobs = {name: job_named(name, run.selection) for name in JOBS}
    return dg.Definitions(
        assets=assets_of(all_nodes(run.selection), run.selection, daily_origins(first, newest)),
        jobs=list(jobs.values()),
        schedules=[nightly_schedule(jobs["nightly"], run.settings.schedule)],
        sensors=[census_sensor(jobs["nightly"], run.settings.schedule)],
        resources={"hospital": HospitalResource()},
        executor=dg.in_process_executor,
    )
