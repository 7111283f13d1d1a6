"""Running a job in this process, as the commands do."""

from collections.abc import Sequence
from datetime import date

import dagster as dg

from wardpipe.orchestration.graph import all_assets, all_jobs
from wardpipe.orchestration.instance import open_instance, running
from wardpipe.orchestration.origins import range_tags
from wardpipe.pipeline.hospital import Hospital

# The command reports progress and errors itself. The event log still gets everything.
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def run_job(hospital: Hospital, name: str, origins: Sequence[date] = ()) -> None:
    """Over the range of these origins, if the job has partitions. Raises what an asset raised."""
    definitions = dg.Definitions(
        assets=all_assets(hospital, hospital.first_plan_origin, hospital.census.last_day),
        jobs=[all_jobs(hospital)[name]],
        resources={"hospital": dg.ResourceDefinition.hardcoded_resource(hospital)},
        executor=dg.in_process_executor,
    )
    tags = {"wardpipe/from": "terminal"} | (
        range_tags(min(origins), max(origins)) if origins else {}
    )
    home, store = hospital.request.home, hospital.store
    with open_instance(home, store) as instance, running(home, store) as run_id:
        job = definitions.resolve_job_def(name)
        try:
            job.execute_in_process(_QUIET, instance=instance, tags=tags, run_id=run_id)
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None
