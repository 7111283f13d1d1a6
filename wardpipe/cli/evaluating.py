"""The commands that score and tune models on past origins."""

from dataclasses import replace

import click

from wardpipe.cli.options import Day, Names, with_request
from wardpipe.pipeline.request import Request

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
    from wardpipe.cli.summaries import show_backtest, show_tuning
    from wardpipe.cli.terminal import open_hospital
    from wardpipe.pipeline.backtest import Backtest
    from wardpipe.pipeline.hospital import Hospital
    from wardpipe.pipeline.outputs import backtest_folder

    request = replace(request, is_backtest=True)
    hospital, progress = open_hospital(request)
    if tune_first:
        cutoff, folder = Backtest.of(hospital).tuning_cutoff, backtest_folder(hospital)
        tune_models(Hospital(replace(request, end=cutoff, out=folder), progress))
        tuning, tuned = progress.delivered
        show_tuning(tuning, tuned)
        hospital = Hospital(replace(request, config=tuned), progress)
    backtest_models(hospital)
    show_backtest(*progress.delivered)


@click.command()
@click.option("--end", type=Day(), help="The last day to see. Default: the newest census day.")
@_models_option
@with_request
def tune(request: Request) -> None:
    """Choose each model's options per ward, and write them as settings."""
    from wardpipe.cli.running import tune_models
    from wardpipe.cli.summaries import show_tuning
    from wardpipe.cli.terminal import open_hospital, say

    hospital, progress = open_hospital(request)
    tune_models(hospital)
    tuning, tuned = progress.delivered
    show_tuning(tuning, tuned)
    say(f"To use them, pass --config {tuned} or copy that file over your settings.")
