"""The asset that publishes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from wardpipe.errors import InputError
from wardpipe.nightly.publisher import Publisher
from wardpipe.pipeline.progress import Progress
from wardpipe.pipeline.stage import Asset, Done, Refreshed
from wardpipe.reports.files import REPORT


@dataclass(frozen=True, eq=False)
class PublishedPlan(Asset):
    """A plan's files in a dated folder that is never overwritten."""

    name = "published_plan"
    group = "step5_outputs"

    publisher: Publisher
    progress: Progress
    is_what_if: bool

    def materialise(self, origins: Sequence[date]) -> Done:
        if self.is_what_if:
            raise InputError("A what-if is never published. Run the nightly job to publish.")
        reused = sum(self.publisher.current(origin) is not None for origin in origins)
        for origin in self.progress.track(origins, len(origins), "publishing"):
            folder = self.publisher.publish(origin)
        return Done({"report": folder / REPORT}, Refreshed(len(origins) - reused, reused))
