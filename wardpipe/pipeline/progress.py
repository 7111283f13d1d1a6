"""Where a run reports what it is doing."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


class Progress:
    """Warnings go to the log and the rest nowhere. The commands put a subclass in its place."""

    def __init__(self, log: logging.Logger | None = None) -> None:
        self._log = log or logging.getLogger("wardpipe")

    def track(self, steps: Iterable[T], total: int, title: str) -> Iterator[T]:
        yield from steps

    def tell(self, message: str) -> None:
        """How a long search is going."""
        self._log.info(message)

    def warn(self, message: str) -> None:
        self._log.warning(message)

    def deliver(self, result: object, where: Path) -> None:
        """A result has been written, and a command may want to sum it up."""
