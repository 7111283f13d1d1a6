"""Cutting the cost of Dagster's event log on SQLite."""

import sqlite3
from functools import cache
from typing import Any

from sqlalchemy import Engine, event

_idle: dict[str, sqlite3.Connection] = {}


@cache
def quicken_sqlite() -> None:
    """Dagster opens and closes its database for each event, and each close rewrites it to disk.

    An idle connection to each database puts that off until the process ends. A power cut may then
    lose the last events, but it cannot damage the database, and results are not kept there.
    """
    event.listen(Engine, "connect", _on_connect)


def _on_connect(connection: Any, record: Any) -> None:
    if not isinstance(connection, sqlite3.Connection):
        return
    connection.execute("PRAGMA synchronous=NORMAL")
    file = connection.execute("PRAGMA database_list").fetchone()[2]
    if (
        file
        and file not in _idle
        and connection.execute("PRAGMA journal_mode").fetchone()[0] == "wal"
    ):
        _idle[file] = sqlite3.connect(file, check_same_thread=False)
        _idle[file].execute("SELECT count(*) FROM sqlite_master").fetchall()
