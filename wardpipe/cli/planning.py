"""The commands that plan: one origin, a range of them, or whatever is due tonight."""

from dataclasses import replace
from datetime import date

import click

from wardpipe.cli.options import PATH, Day, model_option, with_request
from wardpipe.errors import InputError
from wardpipe.pipeline.request import Request


@click.command()
@click.option("--origin", type=Day(), help="The last census day to see. Default: the newest.")
@model_option
@click.option("--keep", type=PATH, metavar="PLAN", help="A published plan whose days stay.")
@with_request
def plan(request: Request, origin: date | None) -> None:
    """Plan nurses for days 43-84 after the census's last day."""
    from wardpipe.cli.running import plan_origins
    from wardpipe.cli.summaries import show_plan
    from wardpipe.cli.terminal import open_hospital, warn_if_stale

    hospital, progress = open_hospital(request)
    if origin is None:
        warn_if_stale(hospital)
    plan_origins(hospital, "plan", [origin or hospital.census.last_day])
    show_plan(*progress.delivered)


@click.command()
@click.option("--from", "first", type=Day(), required=True, help="The first origin.")
@click.option("--to", "last", type=Day(), help="The last origin. Default: the newest census day.")
@model_option
@click.option("--reports", is_flag=True, help="Also write each origin's files, under out/origins.")
@with_request
def backfill(request: Request, first: date, last: date | None, reports: bool) -> None:
    """Plan every origin in a range, in one run."""
    from wardpipe.cli.running import plan_origins
    from wardpipe.cli.terminal import open_hospital, say
    from wardpipe.evaluation.protocols import days_between
    from wardpipe.pipeline.outputs import plan_folder
    from wardpipe.pipeline.plans import Plans

    hospital, _ = open_hospital(replace(request, dated=True))
    last = last or hospital.census.last_day
    hospital.check_origins([first, last])
    if first > last:
        raise InputError(f"--from {first} is after --to {last}. Swap them.")
    origins = days_between(first, last)
    plan_origins(hospital, "plan" if reports else "backfill", origins)
    computed = hospital.computed_by_layer()[Plans.name]
    say(f"Plans for {first} to {last}: {computed} computed, {len(origins) - computed} reused.")
    if reports:
        say(f"Their files are in {plan_folder(hospital, last).parent}.")


@click.command()
@model_option
@with_request
def publish(request: Request) -> None:
    """Do what the nightly schedule does, now."""
    from wardpipe.census import review
    from wardpipe.cli.running import plan_origins
    from wardpipe.cli.terminal import aside, open_hospital, say, show_findings, warn_if_stale
    from wardpipe.pipeline.publishing import Publisher

    hospital, _ = open_hospital(request)
    publisher = Publisher(hospital)
    due = publisher.due()
    warn_if_stale(hospital)
    if not due.origins:
        say(due.reason)
        return
    show_findings(review(hospital.census))
    if len(due.origins) > 1:
        aside(f"Catching up {len(due.origins):,} nights, from {due.origins[0]}.")
    plan_origins(hospital, "nightly", due.origins)
    for origin in due.origins:
        say(f"Published {publisher.current(origin)}")
