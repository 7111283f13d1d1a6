"""The rule that makes runs incremental: reuse a stored result while its fingerprint holds."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import ClassVar

from wardpipe.evaluation.protocols import Protocol
from wardpipe.models.registry import resolve
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.workers import in_threads
from wardpipe.store import Record
from wardpipe.store.fingerprints import digest
from wardpipe.store.shelf import Columns


@dataclass(frozen=True)
class Refreshed:
    computed: int
    reused: int


class Layer(ABC):
    """One kind of result, for one model under one protocol, with a record per origin.

    A layer asks the layers above it for its inputs, and they compute whatever is missing or
    outdated. So no result is ever built on a stale one, in whatever order layers are run.
    """

    name: ClassVar[str]
    revision: ClassVar[int] = 1  # raise this when a change to the code alters the results
    threaded: ClassVar[bool] = False  # its time goes to numpy, so origins can run side by side

    def __init__(self, hospital: Hospital, model: str, protocol: Protocol) -> None:
        self.hospital, self.model, self.protocol = hospital, resolve(model), protocol
        self.settings = hospital.settings
        self._shelf = hospital.store.shelf(self.name, protocol.name, self._subject())

    @abstractmethod
    def depends_on(self, origin: date) -> tuple[object, ...]:
        """Everything that can change the result, found without computing it."""

    @abstractmethod
    def compute(self, origin: date) -> Columns: ...

    def prepare(self, origins: Sequence[date]) -> None:  # noqa: B027
        """Bring up to date the inputs that are cheaper to compute for many origins at once."""

    def fingerprint(self, origin: date) -> str:
        return digest(self.name, self.revision, origin, *self.depends_on(origin))

    def as_issued(self, origin: date) -> Record | None:
        """The stored record, current or not."""
        return self._shelf.read([origin]).get(origin)

    def stored(self, origin: date) -> Record | None:
        """The stored record, if it is current."""
        fingerprint = self.fingerprint(origin)
        record = self.as_issued(origin)
        return record if record and record.fingerprint == fingerprint else None

    def record(self, origin: date) -> Record:
        if record := self.stored(origin):
            return record
        self.prepare([origin])
        return self._replace(origin)

    def refresh(self, origins: Sequence[date]) -> Refreshed:
        outdated = [origin for origin in origins if self.stored(origin) is None]
        if outdated:
            self.prepare(outdated)
            title = f"{self.name.replace('_', ' ')}: {self._subject()}"
            each = partial(in_threads, compute=self.settings.compute) if self.threaded else map
            records = each(self._replace, outdated)
            for _ in self.hospital.progress.track(records, len(outdated), title):
                pass
        return Refreshed(len(outdated), len(origins) - len(outdated))

    def _subject(self) -> str:
        return self.model

    def _replace(self, origin: date) -> Record:
        columns = self.compute(origin)
        is_final = self.model not in self.hospital.provisional
        record = Record(self.fingerprint(origin) if is_final else "", columns)
        self._shelf.write({origin: record})
        self.hospital.computed[self.name, self._subject()].append(origin)
        return record
