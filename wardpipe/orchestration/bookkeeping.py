"""Cutting the cost of Dagster's event log on SQLite."""

import atexit
import sqlite3
import threading
from functools import cache
from typing import Any

from alembic.config import Config
from alembic.script import ScriptDirectory
from sqlalchemy import Engine, event

_MOST_IDLE = 6  # the three shared databases, and those of the last few runs

_idle: dict[str, sqlite3.Connection] = {}  # the one used longest ago comes first
_idle_lock = threading.Lock()


@cache
def quicken_sqlite() -> None:
    """Dagster opens and closes its database for each event, and each close rewrites it to disk.

    An idle connection to each database puts that off until `release_sqlite`. A power cut may then
    lose the last events, but it cannot damage the database, and results are not kept there.
    """
    event.listen(Engine, "connect", _on_connect)
    atexit.register(release_sqlite)
    _read_migrations_once()


def release_sqlite() -> None:
    """The last connection to close folds the write-ahead log, of megabytes, into its database."""
    with _idle_lock:
        while _idle:
            _idle.popitem()[1].close()


def _read_migrations_once() -> None:
    """Dagster loads all its migration scripts again for each database that it opens."""
    read, known = ScriptDirectory.from_config, dict[tuple[object, ...], ScriptDirectory]()

    def from_config(config: Config) -> ScriptDirectory:
        key = tuple(map(config.get_main_option, ("script_location", "version_locations")))
        if key not in known:
            known[key] = read(config)
        return known[key]

    ScriptDirectory.from_config = staticmethod(from_config)  # type: ignore[method-assign]


def _on_connect(connection: Any, record: Any) -> None:
    if not isinstance(connection, sqlite3.Connection):
        return
    connection.execute("PRAGMA synchronous=NORMAL")
    file = connection.execute("PRAGMA database_list").fetchone()[2]
    with _idle_lock:
        if file in _idle:
            _idle[file] = _idle.pop(file)
        elif file and connection.execute("PRAGMA journal_mode").fetchone()[0] == "wal":
            _idle[file] = sqlite3.connect(file, check_same_thread=False)
            _idle[file].execute("SELECT count(*) FROM sqlite_master").fetchall()
            if len(_idle) > _MOST_IDLE:
                _idle.pop(next(iter(_idle))).close()
