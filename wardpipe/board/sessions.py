"""Signing in and out, and keeping everyone else from the pages."""

import math
from urllib.parse import urlencode

from starlette.exceptions import HTTPException
from starlette.responses import Response

from wardpipe.board.guard import visitor
from wardpipe.board.users import LONGEST_NAME
from wardpipe.board.visits import View, Visit, local_path, redirect
from wardpipe.phrases import counted

_LONGEST_KEPT_FORM = 2000  # it must fit in a cookie


def signed_in(view: View) -> View:
    """Return the view, guarded so that anyone who is not signed in is asked to."""

    def guarded(visit: Visit) -> Response:
        if visit.known_user is not None:
            return visit.in_turn(view) if visit.request.method == "GET" else view(visit)
        if visit.signed_on_as:
            raise HTTPException(403, "You are not a user of the board. Ask to be added.")
        url = visit.request.url
        if visit.request.method != "POST":
            return redirect("/login") if url.path == "/" else redirect("/login", next=visit.here)
        if not url.path.startswith("/record/"):
            return redirect("/login")
        typed = urlencode([pair for pair in visit.posted.multi_items() if pair[0] != "csrf_token"])
        fault = "You were signed out, so nothing was recorded. Sign in, and your form will be back."
        return _sign_in_page(visit, 403, fault, next=url.path, typed=typed)

    return guarded


def sign_in(visit: Visit) -> Response:
    """Show the form, or check the name and password that it sent."""
    board, request = visit.board, visit.request
    if request.method != "POST":
        wanted = local_path(request.query_params.get("next", ""))
        return redirect(wanted) if visit.known_user else _sign_in_page(visit, 200, next=wanted)
    name, password, wanted, typed = (
        str(visit.posted.get(field, "")) for field in ("name", "password", "next", "typed")
    )
    name, address = name[: 2 * LONGEST_NAME], visitor(request, board.settings)
    kept = {"name": name, "next": wanted, "typed": typed}
    if seconds := board.throttle.attempt(name, address):
        wait = counted(math.ceil(seconds / 60), "minute")
        page = _sign_in_page(visit, 429, f"Too many wrong tries. Try again in {wait}.", **kept)
        page.headers["Retry-After"] = str(seconds)
        return page
    if (token := board.users.sign_in(name, password, board.settings.session_hours)) is None:
        board.throttle.failed(address)
        return _sign_in_page(visit, 403, "That name or password is wrong.", **kept)
    board.throttle.succeeded(name, address)
    request.session.clear()
    request.session["token"] = token
    if 0 < len(typed) <= _LONGEST_KEPT_FORM and typed.isascii():
        request.session["typed"] = typed
    return redirect(local_path(wanted))


def sign_out(visit: Visit) -> Response:
    visit.check_token()
    visit.board.users.sign_out(visit.request.session.get("token", ""))
    visit.request.session.clear()
    return redirect("/login")


def _sign_in_page(visit: Visit, status: int, fault: str = "", **kept: str) -> Response:
    kept = {"name": "", "typed": ""} | kept
    has_users = bool(visit.board.users.all())
    return visit.page("sign_in", "Sign in", status, fault=fault, kept=kept, has_users=has_users)
