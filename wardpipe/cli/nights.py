"""The commands of the nightly run: doing it now, accepting what it held, and asking how it went."""

from dataclasses import replace
from datetime import UTC, datetime

import click

from wardpipe.cli.options import model_option, with_request
from wardpipe.errors import InputError
from wardpipe.run.request import Request


@click.command()
@model_option
@with_request
def publish(request: Request) -> None:
    """Do what the nightly schedule does, now."""
    _work(request, accepts=False)


@click.command()
@model_option
@with_request
def accept(request: Request) -> None:
    """Publish a night that was held back, because what it doubted is right."""
    _work(request, accepts=True)


@click.command()
@click.option("--alert", "alerts", is_flag=True, help="Also send an alert if a night did not run.")
@click.option("--test-alert", "tests", is_flag=True, help="Only send a test to each address.")
@with_request
def status(request: Request, alerts: bool, tests: bool) -> None:
    """Say whether all is well with the nightly run. The exit code is 0 only if it is."""
    from wardpipe.cli.terminal import aside, say
    from wardpipe.nightly.desk import Desk
    from wardpipe.nightly.problems import NEEDS_A_LOOK
    from wardpipe.nightly.status import read_status, tell_of_missed, unreported

    if tests:
        return _test_alerts(request)
    desk = Desk.of(request)
    last = read_status(desk.out)
    missed = unreported(desk, last, datetime.now(UTC))
    problems = [*([missed.message] if missed else []), *(last.problems if last else [])]
    say("Something needs a look." if problems else "All is well.", "bold")
    if last is not None:
        say(f"The last night ran at {last.time:%Y-%m-%d %H:%M %Z}.")
        for name, origin in (("plan", last.origin), ("outlook", last.outlook_origin)):
            say(f"The {name} in use is from {origin}." if origin else f"There is no {name} yet.")
        for note in last.notes:
            say(f"Note: {note}")
    for problem in problems:
        say(f"Problem: {problem}", "yellow")
    if missed and alerts:
        for failure in tell_of_missed(desk, request.config, missed, last):
            aside(f"Warning: {failure}", "yellow")
    raise SystemExit(NEEDS_A_LOOK if problems else 0)


def _work(request: Request, accepts: bool) -> None:
    import traceback

    from wardpipe.cli.terminal import TerminalProgress, aside, mention_example, say
    from wardpipe.nightly.night import Night
    from wardpipe.orchestration.launch import run_night
    from wardpipe.pipeline.workers import use_one_thread
    from wardpipe.run.failures import explain
    from wardpipe.run.publications import last_publication
    from wardpipe.run.what_if import keep_last_request
    from wardpipe.run.wiring import Run

    use_one_thread()
    night = Night(run := Run(replace(request, is_nightly=True), TerminalProgress()))
    run_night(night, accepts)
    if night.census_ends is not None:
        mention_example(run)
    published = night.outcome.published
    if published and (newest := last_publication(night.desk.published)):
        keep_last_request(run.request, run.store)
        for finding in newest.mark.get("findings", ()):
            aside(f"Check: {finding}")
        for warning in newest.mark.get("warnings", ()):
            aside(f"Warning: {warning}", "yellow")
    for folder in (*published.values(), *night.written):
        say(f"Published {folder}")
    if not published and all(each.kind not in ("held", "failed") for each in night.problems):
        say(f"Nothing new: the plan for {night.census_ends}, the newest day, is published.")
    for note in night.notes:
        aside(f"Warning: {note}", "yellow")
    for error in night.errors:
        if explain(error) is None:  # a fault of wardpipe's own
            traceback.print_exception(error)
    for problem in night.problems:
        aside(f"Error: {problem.message}")
    raise SystemExit(min((problem.exit_code for problem in night.problems), default=0))


def _test_alerts(request: Request) -> None:
    from wardpipe.cli.terminal import aside, say
    from wardpipe.nightly.alerts import addresses, send, subject_line
    from wardpipe.run.failures import MACHINE_FAULT
    from wardpipe.settings import load_settings

    settings = load_settings(request.config).alerts
    if not (to := addresses(settings)):
        raise InputError("No address is set. Give one as to under [alerts].")
    subject, failed = subject_line(settings, "a test"), False
    for name, address in to.items():
        if failure := send(address, name, subject, "Alerts of a bad night will come this way."):
            aside(failure)
            failed = True
        else:
            say(f"Sent a test to {name}.")
    raise SystemExit(MACHINE_FAULT if failed else 0)
