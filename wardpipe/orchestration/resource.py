"""The one resource: a hospital's settings, census and store."""

import os
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Literal

import dagster as dg
from pydantic import Field

from wardpipe.orchestration.bookkeeping import quicken_sqlite
from wardpipe.orchestration.instance import home_tag, run_until_exit
from wardpipe.pipeline.progress import Progress
from wardpipe.pipeline.workers import use_one_thread
from wardpipe.run.request import Request
from wardpipe.run.wiring import Run


def served_request() -> Request:
    """What the UI and the daemon work on. Many runs share its `out`, so each writes apart."""
    return replace(Request.from_environment(os.environ), dated=True)


class HospitalResource(dg.ConfigurableResource[Run]):
    """Reads the census and the settings afresh for each run. The Launchpad can set the rest."""

    model: str | None = Field(default=None, description="The model to plan with, as --model.")
    keep: str | None = Field(
        default=None, description="The full path of a plan to keep, as --keep."
    )
    models: list[str] | None = Field(
        default=None, description="Those to backtest or tune, as --models."
    )
    end: str | None = Field(
        default=None, description="The last day of a backtest or tuning, as --end."
    )
    protocol: Literal["live", "study"] = Field(
        default="live", description="A backtest's, as --protocol."
    )
    ward: str | None = Field(
        default=None, description="Whose matrix error_covariance shows. By default the first's."
    )

    def create_resource(self, context: dg.InitResourceContext) -> Run:
        quicken_sqlite()
        use_one_thread()
        publishes = context.run is not None and context.run.job_name == "nightly"
        request = replace(
            served_request(),
            model=self.model,
            keep=Path(self.keep) if self.keep else None,
            models=tuple(self.models) if self.models else None,
            end=date.fromisoformat(self.end) if self.end else None,
            protocol=self.protocol,
            is_nightly=publishes or not (self.model or self.keep),
            ward=self.ward,
        )
        run = Run(request, Progress(context.log))
        if context.run is not None and context.instance is not None:
            context.instance.add_run_tags(context.run.run_id, home_tag(request.home))
            run_until_exit(request.home, run.store, context.run.run_id)
        return run
