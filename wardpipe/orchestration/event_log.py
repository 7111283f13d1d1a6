"""Fewer and cheaper events while a run lasts."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import dagster as dg
from sqlalchemy import Connection, Engine, create_engine

_INDEX = "index"  # the database that all runs share. Each run has one of its own too
_BUSY_SECONDS = 30
_TOGETHER = "DAGSTER_EMIT_PARTITION_SUBSET_IN_PLANNED_EVENTS"
_MOST_ANNOUNCED_APART = 31


@contextmanager
def connections_kept(instance: dg.DagsterInstance) -> Iterator[None]:
    """On SQLite, Dagster builds an engine and compiles its statements anew for every event.

    That is most of a backfill's time. Here each database keeps one engine, and so its statements.
    """
    storage: Any = instance.event_log_storage
    if not hasattr(storage, "conn_string_for_shard") or "run_connection" in vars(storage):
        yield
        return
    engines: dict[str, Engine] = {}
    dagsters_own = storage.run_connection

    @contextmanager
    def connection(run_id: str) -> Iterator[Connection]:
        if run_id not in engines:
            with dagsters_own(run_id):  # creates the tables
                address = storage.conn_string_for_shard(run_id)
            engines[run_id] = create_engine(address, connect_args={"timeout": _BUSY_SECONDS})
        with engines[run_id].begin() as opened:
            yield opened

    replaced = {
        "run_connection": connection,
        "index_connection": lambda: connection(_INDEX),
        "has_table": cache(storage.has_table),
    }
    vars(storage).update(replaced)
    try:
        yield
    finally:
        for name in replaced:
            delattr(storage, name)
        for engine in engines.values():
            engine.dispose()


@contextmanager
def announced_together(origins: int) -> Iterator[None]:
    """A long range is announced in one event per asset, which halves its events.

    If it fails, its partitions then show as missing rather than as failed.
    """
    if origins <= _MOST_ANNOUNCED_APART or _TOGETHER in os.environ:
        yield
        return
    os.environ[_TOGETHER] = "1"
    try:
        yield
    finally:
        del os.environ[_TOGETHER]
