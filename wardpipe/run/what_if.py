"""Tells a what-if from a run with the nightly run's own settings, once a home has published."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from wardpipe.errors import InputError
from wardpipe.run.request import Request
from wardpipe.settings import Settings
from wardpipe.store import Store
from wardpipe.store.atomic import write_atomically
from wardpipe.store.fingerprints import digest
from wardpipe.store.folders import PUBLISHED_MARK, Folders
from wardpipe.tables.files.data_frames import QUERY

_NIGHTLY_SETTINGS = "nightly_settings"
_LAST_RUN = "last_run.json"

# These say when, where or on what to work, and change no result of a planned origin.
_NO_EFFECT = {"schedule", "alerts", "compute", "backtest", "rota", "board"}


@dataclass(frozen=True)
class SettingsInUse:
    """What decides one run's plans, to compare with what its home last published."""

    request: Request
    settings: Settings
    model: str
    census: Path

    def is_what_if(
        self, store: Store, folders: Folders, plan_fingerprint: Callable[[date], str]
    ) -> bool:
        """Say whether the home has published with other settings.

        A home that kept no digest of them is judged by its newest published plan, which is
        compared with `plan_fingerprint` at that plan's origin.
        """
        if (nightly := nightly_digest(self.request.home)) is not None:
            return nightly != self._digest
        last = last_request(self.request.home)
        outs = (self.request.out, self.settings.schedule.out, last and last.out, Path("out"))
        places = [replace(folders, asked=out).published for out in outs if out]
        if (published := last_published(store, places)) is None:
            return False
        origin, fingerprint = published
        try:
            return plan_fingerprint(origin) != fingerprint
        except InputError:  # these settings give no plan at that origin
            return True

    def mark_as_nightly(self, store: Store) -> None:
        keep_nightly_digest(self.request.home, store, self._digest)

    @property
    def _digest(self) -> str:
        request = self.request
        roster = None if request.rota.publish else request.roster  # a rota is its own record
        has_own_files = any(each is not None for each in (request.keep, roster, request.changes))
        return settings_digest(self.settings, self.model, self.census, has_own_files)


def settings_digest(settings: Settings, model: str, census: Path, has_own_files: bool) -> str:
    """Return a digest of the settings and files that decide a plan.

    Values at their defaults are left out, so that a later release's new settings change nothing.
    """
    tables = settings.model_dump(mode="json", exclude=_NO_EFFECT, exclude_defaults=True)
    for key in ("path", "sql_seconds"):
        tables.get("census", {}).pop(key, None)
    tables.get("forecast", {}).pop("model", None)
    text = json.dumps({name: table for name, table in tables.items() if table}, sort_keys=True)
    source = QUERY if str(census) == QUERY else str(census.resolve())
    seniority = list(settings.grades)  # the one order that matters
    return digest(text, seniority, model, source, has_own_files)


def nightly_digest(home: Path) -> str | None:
    """Return the `settings_digest` of the run that last published from this home, if any has."""
    with suppress(FileNotFoundError):
        return (home / _NIGHTLY_SETTINGS).read_text(errors="replace")
    return None


def keep_nightly_digest(home: Path, store: Store, found: str) -> None:
    if nightly_digest(home) != found:
        with store.lock(path := home / _NIGHTLY_SETTINGS):
            write_atomically(path, found.encode())


def last_published(store: Store, folders: Iterable[Path]) -> tuple[date, str] | None:
    """Return the origin and fingerprint of the newest plan in these folders from this store.

    This identifies the nightly run's settings in a home that published before their digest was
    kept.
    """
    for folder in folders:
        for mark in sorted(folder.glob(f"*/{PUBLISHED_MARK}"), reverse=True)[:1]:
            with suppress(OSError, ValueError, KeyError, TypeError):
                found = json.loads(mark.read_text())
                origin = date.fromisoformat(found["origin"])
                plan = store.shelf("staffing_plan", "live", found["model"]).read([origin])[origin]
                if plan.fingerprint == found["fingerprint"]:
                    return origin, plan.fingerprint
    return None


def last_request(home: Path) -> Request | None:
    """Return the census and settings of the last command that ran in this home, if any has."""
    with suppress(OSError, ValueError):
        return Request.from_environment(json.loads((home / _LAST_RUN).read_text()))
    return None


def keep_last_request(request: Request, store: Store) -> None:
    with store.lock(path := request.home / _LAST_RUN):
        write_atomically(path, json.dumps(request.environment()).encode())
