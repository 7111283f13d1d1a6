"""The backtest and tuning. They have no partitions: each picks its own origins."""

from functools import partial

import dagster as dg
import pandas as pd

from wardpipe.evaluation.tables import overall_table
from wardpipe.orchestration.metadata import Result, log_other_work, preview
from wardpipe.pipeline.backtest import Backtest
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.outputs import backtest_folder, tuned_file, write_into
from wardpipe.pipeline.tuning import Tuning
from wardpipe.reports.files import REPORT, write_backtest_report, write_metrics

GROUP = "step6_evaluation"

_HEADLINES = ["cost_per_day", "understaffing", "rmse", "pinball", "coverage_80"]


@dg.asset(group_name=GROUP, deps=["census", "scenarios", "staffing_plan"])
def metric_tables(
    context: dg.AssetExecutionContext, hospital: dg.ResourceParam[Hospital]
) -> Result:
    """Every model's forecasts and plans, scored against what happened."""
    backtest, folder = Backtest.of(hospital), backtest_folder(hospital)
    backtest.check()
    write_into(hospital, folder, partial(write_metrics, backtest.result))
    log_other_work(context, hospital, shown=backtest.origins)
    overall = overall_table(backtest.result.metrics)[_HEADLINES]
    return dg.MaterializeResult(
        metadata={
            "protocol": backtest.protocol.name,
            "end": str(backtest.protocol.end),
            "models": ", ".join(backtest.models),
            "results_computed": dict(hospital.computed_by_layer()),
            "path": dg.MetadataValue.path(folder.absolute() / "metrics.csv"),
            "preview": preview(overall.reset_index()),
        }
    )


@dg.asset(group_name=GROUP, deps=[metric_tables])
def backtest_report(
    context: dg.AssetExecutionContext, hospital: dg.ResourceParam[Hospital]
) -> Result:
    """The metric tables with their charts, as one HTML file."""
    backtest, folder = Backtest.of(hospital), backtest_folder(hospital)
    write_into(hospital, folder, partial(write_backtest_report, backtest.result))
    log_other_work(context, hospital, shown=backtest.origins)
    hospital.progress.deliver(backtest.result, folder)
    return dg.MaterializeResult(
        metadata={"report": dg.MetadataValue.path(folder.absolute() / REPORT)}
    )


@dg.asset(group_name=GROUP, deps=["features"])
def tuned_settings(hospital: dg.ResourceParam[Hospital]) -> Result:
    """A copy of the settings with each model's tuned options, and the last day that they saw."""
    tuning, file = Tuning(hospital), tuned_file(hospital)
    text = tuning.settings_text().encode()
    write_into(hospital, file.parent, lambda draft: (draft / file.name).write_bytes(text))
    hospital.progress.deliver(tuning, file)
    changed = [(c.model, c.ward or "all", str(c.changes)) for c in tuning.choices if c.changes]
    return dg.MaterializeResult(
        metadata={
            "tuned_until": str(tuning.cutoff),
            "path": dg.MetadataValue.path(file.absolute()),
            "changes": preview(pd.DataFrame(changed, columns=["model", "ward", "changes"])),
        }
    )
