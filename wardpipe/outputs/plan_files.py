"""The asset that writes a plan's report, workbook and tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from wardpipe.outputs.plan_result import PlanResults
from wardpipe.pipeline.progress import Progress
from wardpipe.pipeline.stage import Asset, Done, Refreshed
from wardpipe.reports.files import REPORT, write_plan
from wardpipe.run.folders import Folders


@dataclass(frozen=True, eq=False)
class PlanReport(Asset):
    """The report, the workbook and the tables of a plan. A rerun replaces them."""

    name = "plan_report"
    group = "step5_outputs"

    results: PlanResults
    folders: Folders
    progress: Progress

    def materialise(self, origins: Sequence[date]) -> Done:
        for origin in self.progress.track(origins, len(origins), "reports"):
            result, folder = self.results.at(origin), self.folders.plan(origin)
            self.folders.write_into(folder, partial(write_plan, result))
            self.progress.deliver(result, folder)
        return Done({"report": folder / REPORT}, Refreshed(len(origins), 0))
