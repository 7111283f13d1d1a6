"""The commands that score and tune models on past origins."""

from dataclasses import replace

import click

from wardpipe.cli.options import Day, Names, with_request
from wardpipe.run.request import Request

_models_option = click.option(
    "--models", type=Names(), help="Default: backtest.models, or every local model."
)


@click.command()
@click.option("--end", type=Day(), help="The last day scored. Default: the newest census day.")
@_models_option
@click.option(
    "--protocol",
    type=click.Choice(["live", "study"]),
    default="live",
    help="live (the default) never sees the future. study reproduces the study.",
)
@click.option("--tune", "tune_first", is_flag=True, help="Tune first, on days before those scored.")
@with_request
def backtest(request: Request, tune_first: bool) -> None:
    """Score each model's forecasts and plans against what happened."""
    from wardpipe.cli.running import backtest_models, tune_models
    from wardpipe.cli.score_summaries import show_backtest, show_tuning
    from wardpipe.cli.terminal import open_run
    from wardpipe.outputs.backtest_result import Backtest
    from wardpipe.run.wiring import Run

    run, progress = open_run(request)
    if tune_first:
        cutoff, folder = run.stage(Backtest).tuning_cutoff, run.folders.backtest
        tune_models(Run(replace(request, end=cutoff, out=folder), progress))
        tuning, tuned = progress.delivered
        show_tuning(tuning, tuned)
        run = Run(replace(request, config=tuned), progress)
    backtest_models(run)
    show_backtest(*progress.delivered)


@click.command()
@click.option("--end", type=Day(), help="The last day to see. Default: the newest census day.")
@_models_option
@with_request
def tune(request: Request) -> None:
    """Choose each model's options per ward, and write them as settings."""
    from wardpipe.cli.running import tune_models
    from wardpipe.cli.score_summaries import show_tuning
    from wardpipe.cli.terminal import open_run, say

    run, progress = open_run(request)
    tune_models(run)
    tuning, tuned = progress.delivered
    show_tuning(tuning, tuned)
    say(f"To use them, pass --config {tuned} or copy that file over your settings.")
