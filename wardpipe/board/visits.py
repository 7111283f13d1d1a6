"""One request by one user: who they are, what they sent, and how a page goes back to them."""

import re
import secrets
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from threading import Lock
from typing import Any, TypeVar
from urllib.parse import urlencode

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, ImmutableMultiDict
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from wtforms import Form
from wtforms.csrf.session import SessionCSRF

from wardpipe.board.calendar_addresses import CalendarAddresses
from wardpipe.board.database import BoardDatabase
from wardpipe.board.guard import peer
from wardpipe.board.hospital import Hospital, Snapshot
from wardpipe.board.refresher import Refresher
from wardpipe.board.throttle import Throttle
from wardpipe.board.users import User, Users
from wardpipe.duty.events import Undo
from wardpipe.duty.recording import Receipt
from wardpipe.errors import InputError
from wardpipe.names import file_stem
from wardpipe.reports.html import render
from wardpipe.settings.board import BoardSettings

F = TypeVar("F", bound=Form)

_MOST_FIELDS = 30


@dataclass
class Board:
    """What all requests share."""

    settings: BoardSettings
    database: BoardDatabase
    hospital: Hospital
    refresher: Refresher
    throttle: Throttle = field(default_factory=Throttle)
    # Held to make a page or to record. Threads share the interpreter equally, so twenty at once
    # would starve the one that works out new advice. It is also fairer than SQLite's own lock.
    turn: Lock = field(default_factory=Lock)
    receipts: dict[str, Receipt] = field(default_factory=dict)  # by session, until shown

    @property
    def users(self) -> Users:
        return Users(self.database)

    @property
    def addresses(self) -> CalendarAddresses:
        return CalendarAddresses(self.database)


@dataclass
class Visit:
    """A request, with the fields of its form if it has one."""

    board: Board
    request: Request
    posted: FormData
    _snapshot: Snapshot | None = None

    @cached_property
    def signed_on_as(self) -> str | None:
        """The name that the sign-on proxy vouches for. From anywhere else, it is ignored."""
        settings = self.board.settings
        if not (settings.user_header and settings.is_proxy(peer(self.request))):
            return None
        names = self.request.headers.getlist(settings.user_header)
        if len(names) != 1:  # of two, one is the browser's own
            return None
        return names[0].encode("latin-1").decode(errors="replace").strip() or None

    @cached_property
    def known_user(self) -> User | None:
        users = self.board.users
        if self.signed_on_as:
            return users.find(self.signed_on_as)
        token = self.request.session.get("token")
        return users.of_session(token, self.board.settings.session_hours) if token else None

    @property
    def user(self) -> User:
        if self.known_user is None:
            raise HTTPException(403, "Sign in first.")
        return self.known_user

    @property
    def snapshot(self) -> Snapshot:
        """The hospital, always including what this user last recorded."""
        # On Python 3.11, a cached_property would make every other visit wait for this one.
        if self._snapshot is None:
            self._snapshot = self.board.hospital.snapshot(self.request.session.get("recorded", 0))
        return self._snapshot

    def in_turn(self, view: "View") -> Response:
        """Make a page once no other is being made. Any wait for advice comes before that."""
        _ = self.snapshot
        with self.board.turn:
            return view(self)

    @cached_property
    def page_key(self) -> str:
        """A random key that this page's forms carry, by which a double tap is recognised."""
        return secrets.token_urlsafe(16)

    @cached_property
    def csrf_token(self) -> str:
        return self.form(Form).csrf_token.current_token

    def form(self, kind: type[F], sent: ImmutableMultiDict[str, Any] | None = None) -> F:
        """Return a form of what was sent. It is valid only with this session's CSRF token."""
        meta = {"csrf": True, "csrf_class": SessionCSRF, "csrf_time_limit": None}
        secret = f"{self.board.database.secret} {self.user.name}".encode()
        return kind(sent, meta=meta | {"csrf_secret": secret, "csrf_context": self.request.session})

    def check_token(self) -> None:
        """For a form that has nothing typed in it, refuse a missing or wrong CSRF token."""
        if not self.form(Form, self.posted).validate():
            raise HTTPException(403, "That page was out of date. Open it again, and try once more.")

    def ward_url(self, ward: str) -> str:
        return f"/wards/{file_stem(ward)}"

    def person_url(self, name: str, day: date | None = None, ward: str | None = None) -> str:
        """Return the address of someone's page, opened at a day and leading back to a ward."""
        if name not in self.snapshot.person_ids:
            return ""
        query = f"?{urlencode({'day': day, 'back': self.ward_url(ward)})}" if day and ward else ""
        return f"/people/{self.snapshot.person_ids[name]}{query}"

    @property
    def own_wards(self) -> list[str]:
        return [ward for ward in self.snapshot.wards if self.user.manages(ward)]

    @property
    def here(self) -> str:
        return f"{self.request.url.path}?{self.request.url.query}".rstrip("?")

    def announce(self, receipt: Receipt) -> None:
        """Have this session's next page say what was recorded, and include it."""
        self.request.session["recorded"] = receipt.number
        if not (receipt.is_repeat and self.csrf_token in self.board.receipts):
            self.board.receipts[self.csrf_token] = receipt  # a repeat's lacks the warnings

    def hospital_page(self, template: str, title: str, **values: object) -> Response:
        """Return a page that opens with what was just recorded, and any reason to distrust it."""
        receipt = self.board.receipts.pop(self.csrf_token, None)
        snapshot = self.snapshot
        shared = {"snapshot": snapshot, "advice": snapshot.advice, "receipt": receipt}
        newest_first = reversed(snapshot.entries if receipt else ())
        entry = next((e for e in newest_first if receipt and e.number == receipt.number), None)
        can_undo = entry and entry.undone_by is None and not isinstance(entry.event, Undo)
        return self.page(
            template,
            title,
            200,
            can_undo=can_undo,
            is_example=snapshot.run.is_example,
            **shared,
            **values,
        )

    def page(self, template: str, title: str, status: int = 200, **values: object) -> Response:
        values = {"title": title, "visit": self, "is_example": False} | values
        return HTMLResponse(render(f"board/{template}.html", **values), status)

    def refusal(self, status: int, message: str) -> Response:
        titles = {403: "Not allowed", 404: "Not found"}
        return self.page("message", titles.get(status, "That did not work"), status, text=message)


View = Callable[[Visit], Response]


def redirect(path: str, **query: str) -> Response:
    return RedirectResponse(f"{path}?{urlencode(query)}" if query else path, 303)


def local_path(path: str) -> str:
    """Return the path if it is one of the board's own, so that no link can lead elsewhere."""
    return path if re.fullmatch(r"/[a-z][\w/?=&%+.~-]*", path, re.ASCII) else "/"


def endpoint(board: Board, view: View) -> Callable[[Request], Awaitable[Response]]:
    """Return a Starlette endpoint that runs the view in a thread, and shows refusals as pages."""

    def answer(visit: Visit) -> Response:
        try:
            return view(visit)
        except HTTPException as error:
            return visit.refusal(error.status_code, error.detail)
        except InputError as error:  # such as a damaged log; its words are not for strangers
            known = vars(visit).setdefault("known_user", None)
            return visit.refusal(503, str(error) if known else "The board cannot be used just now.")

    async def handle(request: Request) -> Response:
        posted = await request.form(max_files=0, max_fields=_MOST_FIELDS)
        return await run_in_threadpool(answer, Visit(board, request, posted))

    return handle
