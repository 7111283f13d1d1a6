"""The staffing plan, and the two ways that it reaches people."""

from functools import partial

import dagster as dg

from wardpipe.orchestration.metadata import Result, done_for, preview
from wardpipe.orchestration.origins import ONE_RUN, origins_of
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.layer import Refreshed
from wardpipe.pipeline.outputs import plan_folder, write_into
from wardpipe.pipeline.plan_result import plan_result
from wardpipe.pipeline.plans import Plans, plan_of
from wardpipe.pipeline.publishing import Publisher
from wardpipe.reports.files import REPORT, write_plan
from wardpipe.reports.tables import by_day_and_ward

GROUP, OUTPUTS = "step4_staffing", "step5_outputs"


def staffing_assets(partitions: dg.PartitionsDefinition[str]) -> list[dg.AssetsDefinition]:
    @dg.asset(
        group_name=GROUP, deps=["scenarios"], partitions_def=partitions, backfill_policy=ONE_RUN
    )
    def staffing_plan(
        context: dg.AssetExecutionContext, hospital: dg.ResourceParam[Hospital]
    ) -> Result:
        """Nurses per ward for days 43-84 after each origin, at the least expected cost."""
        origins = origins_of(context, hospital)
        layer = Plans(hospital, hospital.model, hospital.live)
        done, record = layer.refresh(origins), layer.record(origins[-1])
        plan, days = plan_of(record), layer.planner.days(origins[-1])
        columns = {"nurses": plan.nurses, "shortage_probability": plan.shortage_probability}
        latest = {
            "model": layer.model,
            "solver": plan.solver,
            "solver_status": plan.status,
            "expected_cost_per_day": round(plan.objective / len(days), 2),
            "nurse_days": int(plan.nurses.sum()),
            "preview": preview(by_day_and_ward(days, record.wards, columns)),
        }
        return done_for(context, hospital, origins, done, latest)

    @dg.asset(
        group_name=OUTPUTS, deps=[staffing_plan], partitions_def=partitions, backfill_policy=ONE_RUN
    )
    def plan_report(
        context: dg.AssetExecutionContext, hospital: dg.ResourceParam[Hospital]
    ) -> Result:
        """The report, the workbook and the tables of a plan. A rerun replaces them."""
        origins = origins_of(context, hospital)
        for origin in hospital.progress.track(origins, len(origins), "reports"):
            result, folder = plan_result(hospital, origin), plan_folder(hospital, origin)
            write_into(hospital, folder, partial(write_plan, result))
            hospital.progress.deliver(result, folder)
        latest = {"report": dg.MetadataValue.path(folder.absolute() / REPORT)}
        return done_for(context, hospital, origins, Refreshed(len(origins), 0), latest)

    @dg.asset(
        group_name=OUTPUTS, deps=[staffing_plan], partitions_def=partitions, backfill_policy=ONE_RUN
    )
    def published_plan(
        context: dg.AssetExecutionContext, hospital: dg.ResourceParam[Hospital]
    ) -> Result:
        """The same files in a dated folder that is never overwritten."""
        origins, publisher = origins_of(context, hospital), Publisher(hospital)
        reused = sum(publisher.current(origin) is not None for origin in origins)
        for origin in hospital.progress.track(origins, len(origins), "publishing"):
            folder = publisher.publish(origin)
        latest = {"report": dg.MetadataValue.path(folder.absolute() / REPORT)}
        done = Refreshed(len(origins) - reused, reused)
        return done_for(context, hospital, origins, done, latest)

    return [staffing_plan, plan_report, published_plan]
