"""What the UI and the daemon load. workspace.yaml points here."""

from datetime import timedelta

import dagster as dg

from wardpipe.errors import InputError
from wardpipe.orchestration.automation import census_sensor, nightly_schedule
from wardpipe.orchestration.graph import all_assets, all_jobs
from wardpipe.orchestration.resource import HospitalResource, served_request
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.monitoring import today

# While the census cannot be read, the partitions must still take in whatever it holds once mended.
_FALLBACK_SPAN = timedelta(days=3653)


@dg.definitions
def definitions() -> dg.Definitions:
    hospital = Hospital(served_request())
    newest = today(hospital)
    try:
        first, newest = hospital.first_plan_origin, hospital.census.last_day
    except InputError:  # the UI must still open, to show the failed check
        first = newest - _FALLBACK_SPAN
    jobs = all_jobs(hospital)
    return dg.Definitions(
        assets=all_assets(hospital, first, newest),
        jobs=list(jobs.values()),
        schedules=[nightly_schedule(jobs["nightly"], hospital.settings.schedule)],
        sensors=[census_sensor(jobs["nightly"], hospital.settings.schedule)],
        resources={"hospital": HospitalResource()},
        executor=dg.in_process_executor,
    )
