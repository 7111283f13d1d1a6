"""Recording an event: the one way into the log, for the commands, Python and the board.

The event is checked and appended in one transaction, against the duty as it then stands. So of two
people who record at once, the second is judged on what the first has changed.
"""

import getpass
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime

from wardpipe.duty.absences import DAY
from wardpipe.duty.book import DutyBook
from wardpipe.duty.event_effects import EventEffects, days_of
from wardpipe.duty.events import Entry, Event, Observations, Off, Undo
from wardpipe.duty.outcomes import changes_in_words, warnings_in_words
from wardpipe.duty.typed_names import TypedNames, plain_text
from wardpipe.errors import InputError
from wardpipe.reports.words import long_date
from wardpipe.rostering.checker import Breach
from wardpipe.rostering.periods import Period
from wardpipe.store.fingerprints import digest

_FAR_DAYS = 270  # a wrong year puts a day of the next three months at least this far off


class RuleBroken(InputError):
    """The event breaks a rule of work. It can be recorded anyway."""

    def __init__(self, breaches: Sequence[Breach]) -> None:
        lines = "\n".join(map(str, breaches))
        super().__init__(f"Nothing was recorded, because it would break a rule.\n{lines}")
        self.breaches = list(breaches)


class Conflict(InputError):
    """Someone else has recorded an event about the same person since the recorder last looked."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        lines = "\n".join(f"Event {e.number}, by {e.by}: {e.sentence}" for e in entries)
        super().__init__(f"Nothing was recorded, because this has changed meanwhile.\n{lines}")
        self.entries = list(entries)


@dataclass(frozen=True)
class Concern:
    """The wards that an event touches, and among them those whose managers it is for."""

    wards: tuple[str, ...]
    own: tuple[str, ...]


@dataclass(frozen=True)
class Receipt:
    """What an event did. None of it says why anyone is off.

    Attributes:
        number: The event's number in the log, by which it can be undone.
        sentence: What was recorded.
        changes: A line for each shift that changed.
        warnings: What is left uncovered, the rules that were set aside, and faults in the files.
        wards: The wards that it touches.
        is_repeat: Whether its key had been used before, so that nothing more was recorded.
    """

    number: int
    sentence: str
    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    wards: tuple[str, ...] = ()
    is_repeat: bool = False


def record(
    book: DutyBook,
    event: Event,
    by: str = "",
    *,
    anyway: bool = False,
    key: str | None = None,
    seen: int | None = None,
    allow: Callable[[Concern], None] | None = None,
) -> Receipt:
    """Check an event and append it to the log. It is on disk when this returns.

    Args:
        book: The duty that it bears on.
        event: What happened, with names as they were typed.
        by: Who records it. By default it is the user of this machine.
        anyway: Record it even if it breaks a rule.
        key: The same event with the same key is recorded only once.
        seen: The log's last number when the recorder looked. Later entries about the same people
            and days raise `Conflict`, except that an absence is always accepted.
        allow: Called with the event's wards before anything is written. It raises to forbid.
    """
    book.check_own_log()
    by = plain_text(by, "name of whoever records it") if by else _user()
    key = key and digest(key, repr(event), getattr(event, "reason", None) or "")
    days = days_of(event, book)
    book, faults = _readable(book, days, event)
    with book.log.transaction() as log:
        if key and (entry := log.with_key(key)):
            return Receipt(entry.number, entry.sentence, wards=entry.wards, is_repeat=True)
        entries = book.log.entries()
        before = book.sheet_from(days, entries)
        names = TypedNames(book, before)
        if seen is not None:
            _check_unchanged(event, names, [entry for entry in entries if entry.number > seen])
        effect = EventEffects(book, before, names).of(event)
        if allow is not None:
            allow(Concern(effect.entry.wards, effect.entry.own))
        if effect.breaches and not anyway:
            raise RuleBroken(effect.breaches)
        entry = replace(
            effect.entry,
            anyway=bool(effect.breaches),
            number=entries[-1].number + 1 if entries else 1,
            id=secrets.token_hex(8),
            at=datetime.now(UTC).replace(microsecond=0),
            by=by,
            origin=book.census_ends or book.today - DAY,
        )
        log.append(entry, key)
    book.remember()
    after = book.sheet_from(days, (*entries, entry))
    slips = [*_doubted_date(entry, book.today), *effect.warnings]  # first, while an undo is at hand
    warnings = [*faults, *slips, *warnings_in_words(before, after), *after.notes]
    changes = changes_in_words(before, after)
    return Receipt(entry.number, entry.sentence, changes, warnings, entry.wards)


def _doubted_date(entry: Entry, today: date) -> list[str]:
    """Warn of a day so far off that its year may be a slip, since a sentence shows no year."""
    away = (entry.first - today).days
    if abs(away) <= _FAR_DAYS or isinstance(entry.event, Undo):
        return []
    when = f"{-away:,} days ago" if away < 0 else f"{away:,} days from now"
    cure = f"If the year is a slip, undo event {entry.number}."
    return [f"This starts on {long_date(entry.first)}, which is {when}. {cure}"]


def _readable(book: DutyBook, days: Period, event: Event) -> tuple[DutyBook, list[str]]:
    """Read the files now, so that no other writer waits for that. Return the book to use.

    A damaged rota stops only the events that depend on it.
    """
    try:
        book.sheet(days.first, days.last).lines  # noqa: B018
    except InputError as error:
        if not isinstance(event, Off | Observations):
            raise
        return book.without_rotas(), [f"The rota cannot be read, so no gap is shown. {error}"]
    return book, []


def _check_unchanged(event: Event, typed: TypedNames, since: Sequence[Entry]) -> None:
    if isinstance(event, Off):
        return
    names, days = typed.people_in(event), typed.sheet.days
    ward = typed.ward(event.ward) if isinstance(event, Observations) else None

    def is_about_it(entry: Entry) -> bool:
        if isinstance(entry.event, Observations):
            return entry.event.ward == ward
        return not names.isdisjoint({*entry.people, *(cell.name for cell in entry.cells)})

    if found := [e for e in since if is_about_it(e) and e.touches(days.first, days.last)]:
        raise Conflict(found)


def _user() -> str:
    with suppress(OSError, KeyError):  # a container may run under a user with no name
        return getpass.getuser()
    return "unknown"
