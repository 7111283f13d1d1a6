"""Telling from the outside whether the input files have changed, and whether they are finished."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from wardpipe.census import source_files
from wardpipe.errors import InputError
from wardpipe.store.fingerprints import digest


@dataclass(frozen=True)
class Watch:
    """What a sensor remembers. It trusts its own clock, not the times on a network share."""

    signature: str = ""
    since: float = 0
    handled_on: str = ""

    def seeing(self, signature: str, now: float) -> "Watch":
        return self if signature == self.signature else Watch(signature, now)

    def handled(self, day: date) -> "Watch":
        return replace(self, handled_on=str(day))


def signature(paths: Iterable[Path]) -> str:
    return digest([(str(path), s.st_size, s.st_mtime_ns) for path, s in _inputs(paths).items()])


def is_being_written(paths: Iterable[Path], now: float, settle: float) -> bool:
    return any(abs(now - status.st_mtime) < settle for status in _inputs(paths).values())


def _inputs(paths: Iterable[Path]) -> dict[Path, os.stat_result]:
    """A file that is missing is left out here, and reported by the run that needs it."""
    files: dict[Path, os.stat_result] = {}
    for path in paths:
        with suppress(InputError, OSError):
            files |= {file: file.stat() for file in source_files(path)}
    return files
