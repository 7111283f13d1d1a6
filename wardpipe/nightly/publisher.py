"""Dated plans that are never overwritten, and which origins are due."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count
from pathlib import Path

from wardpipe.errors import InputError
from wardpipe.evaluation.protocols import days_between
from wardpipe.nightly.freshness import Freshness
from wardpipe.outputs.plan_result import PlanResults
from wardpipe.pipeline.cache import Cache
from wardpipe.pipeline.scope import Scope
from wardpipe.pipeline.stage import Stage
from wardpipe.pipeline.stages.staffing_plan import Plans
from wardpipe.reports.files import write_plan
from wardpipe.run.folders import PUBLISHED_MARK, Folders
from wardpipe.store.atomic import draft_folder, move_folder


@dataclass(frozen=True)
class Due:
    origins: list[date]
    reason: str = ""  # why there are none


@dataclass(frozen=True, eq=False)
class Publisher(Stage):
    """An origin goes to a folder named for it. A correction goes beside it, as `<origin>_v2`."""

    plans: Plans
    results: PlanResults
    freshness: Freshness
    scope: Scope
    folders: Folders
    cache: Cache
    mark_as_nightly: Callable[[], None]

    @property
    def folder(self) -> Path:
        return self.folders.published

    def due(self) -> Due:
        """The newest census day, and every night missed since the last published one."""
        newest, last = self.scope.last_day, self._last_published()
        if ahead := self.freshness.ends_in_the_future():
            raise InputError(f"{ahead} Nothing was published.")
        if last is not None and last > newest:
            cure = f"Mend the census, or move the later plans out of {self.folder}."
            return Due(
                [], f"The census ends on {newest}, before the plan published for {last}. {cure}"
            )
        if self.current(newest):
            return Due([], f"Nothing new: the plan for {newest}, the newest day, is published.")
        first = newest if last is None else min(last + timedelta(days=1), newest)
        return Due(days_between(max(first, self.scope.first_plan_origin), newest))

    def current(self, origin: date) -> Path | None:
        """The origin's latest version, if the census and settings still lead to it."""
        if versions := self._versions(origin)[:-1]:
            with suppress(OSError, ValueError):
                if json.loads((versions[-1] / PUBLISHED_MARK).read_text()) == self._mark(origin):
                    return versions[-1]
        return None

    def publish(self, origin: date) -> Path:
        with self.folders.lock(self.folder):
            if published := self.current(origin):
                return published
            result = self.results.at(origin)
            target = self._versions(origin)[-1]
            with draft_folder(self.folder) as draft:
                write_plan(result, draft)
                (draft / PUBLISHED_MARK).write_text(json.dumps(self._mark(origin)))
                move_folder(draft, target)
            self.mark_as_nightly()
            return target

    def _mark(self, origin: date) -> dict[str, str]:
        is_final = self.plans.model not in self.cache.provisional
        fingerprint = self.plans.fingerprint(origin) if is_final else ""
        return {"origin": str(origin), "model": self.plans.model, "fingerprint": fingerprint}

    def _versions(self, origin: date) -> list[Path]:
        """Those that exist, and then the next free one."""
        versions = []
        for number in count(1):
            versions.append(self.folder / (f"{origin}_v{number}" if number > 1 else str(origin)))
            if not versions[-1].exists():
                break
        return versions

    def _last_published(self) -> date | None:
        origins = []
        for mark in self.folder.glob(f"*/{PUBLISHED_MARK}"):
            with suppress(ValueError):  # a draft, or a copy that someone renamed
                origins.append(date.fromisoformat(mark.parent.name[:10]))
        return max(origins, default=None)
