"""`wardpipe record`: add an event to the log, and bring the pages up to date."""

import sys
from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING

import click

from wardpipe.cli.options import Command, NearDay, with_folders
from wardpipe.errors import InputError
from wardpipe.run.request import Request

if TYPE_CHECKING:  # `--help` must stay instant
    from wardpipe.duty.events import Event

_MOST_LINES = 30

_first = click.option("--from", "first", type=NearDay(), required=True, help="The first day.")
_last = click.option(
    "--to", "last", type=NearDay(), help="The last day. Default: until further notice."
)
_day = click.option(
    "--date", "day", type=NearDay(), required=True, help="The day the shift starts."
)
_shift = click.option("--shift", required=True, metavar="SHIFT")
_anyway = click.option("--anyway", is_flag=True, help="Record it even if it breaks a rule.")


@click.group()
def record() -> None:
    """Record an absence, a move, a swap or an observation."""


def _event(*arguments: Callable[[Command], Command]) -> Callable[[Command], click.Command]:
    """Make a function a subcommand, with these arguments and those that every event takes."""

    def register(function: Command) -> click.Command:
        by = click.option("--by", default="", metavar="WHO", help="Default: this machine's user.")
        command = by(with_folders(function))
        for argument in reversed(arguments):
            command = argument(command)
        return record.command()(command)

    return register


@_event(
    click.argument("name"),
    _first,
    _last,
    click.option(
        "--reason",
        type=click.Choice(["sick", "leave", "study"], case_sensitive=False),
        help="It is kept in the log, and shown on no page.",
    ),
)
def off(
    request: Request, by: str, name: str, first: date, last: date | None, reason: str | None
) -> None:
    """Someone is absent. Their shifts become gaps."""
    from wardpipe.duty.events import Off

    _record(request, Off(name, first, last, reason), by)


@_event(
    click.argument("name"),
    click.option("--date", "day", type=NearDay(), required=True, help="The first day back."),
)
def back(request: Request, by: str, name: str, day: date) -> None:
    """Someone is back. Their shifts from that day are theirs again."""
    from wardpipe.duty.events import Back

    _record(request, Back(name, day), by)


@_event(
    click.argument("name"),
    _day,
    _shift,
    click.option("--ward", metavar="WARD", help="Default: where they are that day, or their own."),
    click.option("--grade", metavar="GRADE", help="Of a temporary worker."),
    click.option("--source", metavar="SOURCE", help="The bank or agency of a temporary worker."),
    _anyway,
)
def work(
    request: Request, by: str, anyway: bool, name: str, day: date, shift: str, **where: str | None
) -> None:
    """A move, an extra shift, or a shift by a temporary worker."""
    from wardpipe.duty.events import Work

    event = Work(name, day, shift, where["ward"], where["grade"], where["source"])
    _record(request, event, by, anyway)


@_event(
    _day,
    _shift,
    click.option("--ward", required=True, metavar="WARD"),
    click.option("--source", required=True, metavar="SOURCE", help="The bank or agency asked."),
)
def unfilled(request: Request, by: str, day: date, shift: str, ward: str, source: str) -> None:
    """A bank or an agency was asked, and nobody came forward."""
    from wardpipe.duty.events import Unfilled

    _record(request, Unfilled(day, shift, ward, source), by)


@_event(
    click.argument("name"),
    click.argument("other"),
    click.option("--date", "day", type=NearDay(), required=True, help="The day of NAME's shift."),
    click.option("--other-date", type=NearDay(), help="The day of OTHER's. Default: the same."),
    _anyway,
)
def swap(
    request: Request,
    by: str,
    anyway: bool,
    name: str,
    other: str,
    day: date,
    other_date: date | None,
) -> None:
    """Two people swap shifts, or one gives a shift to the other."""
    from wardpipe.duty.events import Swap

    _record(request, Swap(name, other, day, other_date), by, anyway)


@_event(click.argument("ward"), click.argument("count", type=int), _first, _last)
def observations(
    request: Request, by: str, ward: str, count: int, first: date, last: date | None
) -> None:
    """A ward's patients under one-to-one observation. A later count replaces it."""
    from wardpipe.duty.events import Observations

    _record(request, Observations(ward, count, first, last), by)


@_event(click.argument("number", type=int))
def undo(request: Request, by: str, number: int) -> None:
    """Take back an event that was a mistake."""
    from wardpipe.duty.events import Undo

    _record(request, Undo(number), by)


@record.command("list")
@click.option("--last", type=click.IntRange(min=1), metavar="N", help="Only the newest N events.")
@click.option("--reasons", is_flag=True, help="Also say why people are off.")
@with_folders
def list_events(request: Request, last: int | None, reasons: bool) -> None:
    """Print the log as CSV, with who recorded each event and when."""
    from wardpipe.cli.duty import print_csv
    from wardpipe.duty.tables import log_frame
    from wardpipe.nightly.duty_pages import open_run

    print_csv(log_frame(open_run(request).duty_book.entries(last), reasons))


def _record(request: Request, event: "Event", by: str, anyway: bool = False) -> None:
    from wardpipe.cli.terminal import aside, say
    from wardpipe.duty import recording
    from wardpipe.nightly.duty_pages import open_run, refresh
    from wardpipe.pipeline.workers import use_one_thread

    use_one_thread()
    run = open_run(request)
    try:
        receipt = recording.record(run.duty_book, event, by, anyway=anyway)
    except recording.RuleBroken as error:
        raise InputError(f"{error}\nTo record it all the same, add --anyway.") from None
    say(f"Event {receipt.number}: {receipt.sentence}", "bold")
    for lines, style in ((receipt.changes, ""), (receipt.warnings, "yellow")):
        more = [f"And {len(lines) - _MOST_LINES:,} more."] if len(lines) > _MOST_LINES else []
        for line in (*lines[:_MOST_LINES], *more):
            say(line if style else f"  {line}", style)
    sys.stdout.flush()
    for warning in refresh(run):
        aside(f"Warning: {warning}", "yellow")
