"""The commands for the roster once it is fixed: tonight's advice, and replacing it."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wardpipe.cli.options import PATH, Day, model_option, with_request
from wardpipe.errors import InputError
from wardpipe.run.request import Request

if TYPE_CHECKING:
    from wardpipe.reports.outlook_words import OutlookResult

_MOST_LINES = 10

_origin_option = click.option(
    "--origin", type=Day(), help="The last census day to see. Default: the newest."
)


@click.command()
@_origin_option
@click.option("--roster", "own", type=PATH, metavar="FILE", help="Default: the fixed rosters.")
@click.option("--changes", type=PATH, metavar="FILE", help="Absences, extra staff, observations.")
@with_request
def outlook(request: Request, origin: date | None, own: Path | None, changes: Path | None) -> None:
    """Say what to change in the next 14 days of the roster."""
    from wardpipe.cli.running import launch
    from wardpipe.cli.terminal import open_run, warn_if_stale
    from wardpipe.outputs.outlook_files import OutlookResults
    from wardpipe.run.folders import check_folder

    run, progress = open_run(replace(request, roster=own, changes=changes))
    if origin is None:
        warn_if_stale(run)
    origin = origin or run.census.last_day
    run.scope.check_origins([origin])
    check_folder(run.folders.plan(origin))
    run.stage(OutlookResults).staff(origin)
    launch(run, "outlook", [origin])
    _show(*progress.delivered)


@click.command()
@click.option("--replace", "first", type=Day(), help="The first day of a roster to fix again.")
@click.option("--from", "file", type=PATH, metavar="FILE", help="Its nurses. Default: a new plan.")
@_origin_option
@model_option
@with_request
def roster(request: Request, first: date | None, file: Path | None, origin: date | None) -> None:
    """List the fixed rosters, or replace one and keep the old."""
    from wardpipe.cli.terminal import open_run, say
    from wardpipe.pipeline.stages.replacing import Replacing
    from wardpipe.pipeline.stages.roster_periods import Rosters

    if file and not first:
        raise InputError("--from needs --replace, with the first day of the roster to replace.")
    run, _ = open_run(replace(request, roster=file))
    origin = origin or run.census.last_day
    if first is None:
        rosters = run.stage(Rosters)
        for fixed in rosters.records(origin):
            say(f"{fixed.sentence} It is in {fixed.folder}.")
        say(rosters.what_is_next(origin))
        return
    if file is None:
        run.check_plan([origin])
    run.scope.check_origins([origin])
    given = run.own_roster() if file and run.own_roster else None
    fixed, kept = run.stage(Replacing).replace(first, origin, given)
    say(f"{fixed.sentence} It is in {fixed.folder}, and the old one is kept in {kept}.")


def _show(result: "OutlookResult", folder: Path) -> None:
    from wardpipe.cli.terminal import say
    from wardpipe.reports.outlook_page import PAGE

    say()
    say(result.title, "bold")
    steps = [item.sentence for item in result.to_do] or [result.headline]
    for lines in (steps, [f"At risk: {item.sentence}" for item in result.at_risk]):
        more = [f"And {len(lines) - _MOST_LINES:,} more."] if len(lines) > _MOST_LINES else []
        for line in (*lines[:_MOST_LINES], *more):
            say(f"  {line}")
    for note in result.warnings:
        say(f"Warning: {note}", "yellow")
    say(f"Open {folder / PAGE}. outlook.csv and actions.csv are beside it.")
