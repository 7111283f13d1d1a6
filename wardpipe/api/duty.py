"""Recording events, and reading the duty and the log."""

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import pandas as pd
from pydantic import TypeAdapter

from wardpipe.api.arguments import DayGiven, PathGiven, SettingsGiven, as_day, as_settings
from wardpipe.duty import recording
from wardpipe.duty.events import Event
from wardpipe.duty.recording import Receipt
from wardpipe.duty.tables import duty_frame, log_frame
from wardpipe.errors import InputError
from wardpipe.nightly.duty_pages import open_run, refresh
from wardpipe.run.request import Request, default_config
from wardpipe.run.wiring import Run

_KINDS = {kind.__name__.lower(): kind for kind in get_args(Event)}
_DAYS = ("first", "last", "day", "other_day")


def record(
    event: str,
    *arguments: Any,
    settings: SettingsGiven = None,
    home: PathGiven = Request.home,
    out: PathGiven | None = None,
    by: str = "",
    anyway: bool = False,
    key: str | None = None,
    refresh_pages: bool = True,
    **details: Any,
) -> Receipt:
    """Add an event to the log, as `wardpipe record` does.

    Each event takes these details, by position or by name. A day is a date or text.

        "off": name, first, last=None, reason=None
        "back": name, day
        "work": name, day, shift, ward=None, grade=None, source=None
        "unfilled": day, shift, ward, source
        "swap": name, other, day, other_day=None
        "observations": ward, count, first, last=None
        "undo": number

    Args:
        event: The kind of event.
        *arguments: Its details, in the order above.
        settings: A path, a dict or `Settings`. By default it is wardpipe.toml.
        home: The folder that holds the log.
        out: The folder that holds the published rotas. By default it is the commands'.
        by: Who records it. By default it is the user of this machine.
        anyway: Record it even if it breaks a rule. The log keeps that it did.
        key: The same event with the same key is recorded only once, so a retry is safe.
        refresh_pages: Also rewrite `latest/`. Turn it off for all but the last of many events.
        **details: Its details, by name.

    Returns:
        The event's number, the shifts that it changed, and what it leaves uncovered.

    Raises:
        InputError: If it makes no sense or breaks a rule. Nothing is then recorded.
    """
    run = _opened(settings, home, out)
    receipt = recording.record(
        run.duty_book, _event(event, arguments, details), by, anyway=anyway, key=key
    )
    if refresh_pages:
        receipt.warnings.extend(refresh(run))
    return receipt


def on_duty(
    first: DayGiven = None,
    last: DayGiven = None,
    *,
    settings: SettingsGiven = None,
    home: PathGiven = Request.home,
    out: PathGiven | None = None,
) -> pd.DataFrame:
    """Return who is on duty, as `wardpipe duty` prints it.

    Args:
        first: The first day. By default it is today.
        last: The last day. By default it is the first.
        settings: A path, a dict or `Settings`. By default it is wardpipe.toml.
        home: The folder that holds the log.
        out: The folder that holds the published rotas. By default it is the commands'.

    Returns:
        A row for each shift: date, name, ward, shift and grade. The notes that the command would
        print are in its `attrs["notes"]`.
    """
    table, notes = duty_frame(_opened(settings, home, out).duty_book, as_day(first), as_day(last))
    table.attrs["notes"] = notes
    return table


def events(
    *,
    settings: SettingsGiven = None,
    home: PathGiven = Request.home,
    out: PathGiven | None = None,
    reasons: bool = False,
) -> pd.DataFrame:
    """Return the log, as `wardpipe record list` prints it.

    Args:
        settings: A path, a dict or `Settings`. By default it is wardpipe.toml.
        home: The folder that holds the log.
        out: The folder that holds the published rotas. By default it is the commands'.
        reasons: Add a column that says why people are off.

    Returns:
        A row for each event: its number, when and by whom it was recorded, its kind, its
        days, what happened, whether it overrode a rule, and the event that undid it.
    """
    return log_frame(_opened(settings, home, out).duty_book.entries(), reasons)


def _opened(settings: SettingsGiven, home: PathGiven, out: PathGiven | None) -> Run:
    folders: dict[str, Any] = {"home": Path(home), "out": Path(out) if out else None}
    if settings is None or isinstance(settings, str | PathLike):
        return open_run(Request(config=Path(settings) if settings else default_config(), **folders))
    return open_run(Request(settings=as_settings(settings), **folders))


def _event(name: str, arguments: tuple[Any, ...], details: dict[str, Any]) -> Event:
    if (kind := _KINDS.get(name)) is None:
        raise InputError(f"{name} is not an event. Choose from: {', '.join(_KINDS)}.")
    keys = [each.name for each in fields(kind)][:-1]
    given = dict(zip(keys, arguments, strict=False)) | details
    try:
        if len(given) != len(arguments) + len(details) or given.keys() - keys:
            raise TypeError
        typed = {key: as_day(x) if key in _DAYS else x for key, x in given.items() if x is not None}
        event: Event = TypeAdapter(kind).validate_python(typed)
    except (TypeError, ValueError):
        raise InputError(f"The details of {name} are {', '.join(keys)}. Check them.") from None
    return event
