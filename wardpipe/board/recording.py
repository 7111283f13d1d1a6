"""Showing an event's form, and passing what it sends to the duty's log."""

from collections.abc import Mapping, Sequence
from functools import partial
from urllib.parse import parse_qsl

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.responses import Response

from wardpipe.board import rights
from wardpipe.board.forms import EventForm, opening_values, whole_number
from wardpipe.board.rows import log_row
from wardpipe.board.visits import Visit, local_path, redirect
from wardpipe.duty.book import DutyBook
from wardpipe.duty.events import Back, Entry, Event, Off, Swap, Undo, Work
from wardpipe.duty.recording import Concern, Conflict, RuleBroken, record
from wardpipe.errors import InputError
from wardpipe.store.fingerprints import digest

_NOT_THEIRS = "Only a lead or that ward's manager can record this."


class _Overtaken(InputError):
    """The advice that was tapped is older than an entry about one of its wards."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries


def record_with(kind: type[EventForm], visit: Visit) -> Response:
    """Show the form, or record what it sent. A refusal shows it again, as it was filled in."""
    if visit.user.role == "viewer":
        raise HTTPException(403, "You can read the board, but not record on it.")
    if visit.request.method != "POST":
        return _new_form(kind, visit)
    form, sent = visit.form(kind, visit.posted), visit.posted
    if not form.validate():
        if form.csrf_token.errors:
            fault = "That page was out of date. Check the form, and send it again."
            return _show(visit, form, sent, 403, fault=fault)
        return _show(visit, form, sent, 422, fault="Correct what is marked below.")
    book, event = visit.board.hospital.run().duty_book, form.event()
    _check_rights(visit, book, event)
    try:
        with visit.board.turn:
            receipt = record(
                book,
                event,
                visit.user.name,
                anyway="anyway" in sent and sent.get("refused") == digest(ascii(event)),
                key=f"{visit.user.name} {sent.get('key') or visit.page_key!a}",
                seen=whole_number(sent.get("seen")),
                allow=partial(_check_concern, visit, book, event),
            )
            visit.announce(receipt)
    except (Conflict, _Overtaken) as conflict:
        visit.request.session["recorded"] = book.last_number()
        changes = [log_row(visit, entry) for entry in conflict.entries]
        return _show(visit, form, sent, 409, changes=changes)
    except RuleBroken as broken:
        return _show(visit, form, sent, 422, fault=str(broken), refused=digest(ascii(event)))
    except InputError as error:
        return _show(visit, form, sent, 422, fault=str(error))
    visit.board.refresher.ask()
    return redirect(local_path(str(sent.get("back", ""))))


def filled(visit: Visit, kind: type[EventForm], values: Mapping[str, str]) -> EventForm:
    """Return a form that starts with these values, and with today for any other date."""
    form = visit.form(kind, FormData(opening_values(visit.snapshot) | dict(values)))
    form.offer(visit.snapshot, visit.own_wards)
    return form


def _new_form(kind: type[EventForm], visit: Visit) -> Response:
    """Start from the link's values, or from what was typed before the user had to sign in."""
    values = dict(visit.request.query_params)
    values["name"] = visit.snapshot.person(values.get("person", "")) or ""
    values |= dict(parse_qsl(visit.request.session.pop("typed", ""), keep_blank_values=True))
    return _show(visit, filled(visit, kind, values), values)


def _show(
    visit: Visit, form: EventForm, sent: Mapping[str, object], status: int = 200, **said: object
) -> Response:
    form.offer(visit.snapshot, visit.own_wards)
    undone = None
    if form.makes is Undo:
        event, entries = form.event(), visit.snapshot.entries
        if (entry := _undone_by(event, entries)) is None:
            raise HTTPException(404, "The log has no such entry.")
        undone = log_row(visit, entry)
    values = {"fault": "", "changes": [], "refused": "", "undone": undone} | said
    back = local_path(str(sent.get("back", "")))
    return visit.page("record", form.title, status, form=form, back=back, **values)


def _check_rights(visit: Visit, book: DutyBook, event: Event) -> None:
    """Refuse what is plainly not the user's to record, before the duty is asked to judge it."""
    user = visit.user
    if user.is_lead:
        return
    if isinstance(event, Off | Back):
        day = event.first if isinstance(event, Off) else event.day
        day = day if visit.snapshot.has(day) else visit.snapshot.today
        name = book.find(event.name) or event.name
        is_allowed = rights.may_mark(user, book.sheet(day, day), name, day)
    elif entry := _undone_by(event, book.entries()):
        is_allowed = rights.may_undo(user, visit.snapshot.sheet, entry)
    else:
        is_allowed = isinstance(event, Swap | Undo) or user.manages(event.ward or "")
    if not is_allowed:
        raise HTTPException(403, _NOT_THEIRS)


def _check_concern(visit: Visit, book: DutyBook, event: Event, concern: Concern) -> None:
    """The log calls this just before it writes, once it knows which wards the event touches."""
    if not visit.user.manages(*concern.own):
        raise HTTPException(403, _NOT_THEIRS)
    if isinstance(event, Work) and "advised" in visit.posted:
        # A move that was safe when the page was made may since have become unsafe for the lender.
        newer = [
            entry
            for entry in book.entries(since=whole_number(visit.posted.get("seen")))
            if entry.touches(event.day, event.day) and set(entry.wards) & set(concern.wards)
        ]
        if newer:
            raise _Overtaken(newer)


def _undone_by(event: Event, entries: Sequence[Entry]) -> Entry | None:
    if not isinstance(event, Undo):
        return None
    return next((entry for entry in reversed(entries) if entry.number == event.number), None)
