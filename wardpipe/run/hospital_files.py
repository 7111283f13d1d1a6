"""A hospital's settings, census and store, each read when first needed."""

from datetime import date
from functools import cached_property
from pathlib import Path

from wardpipe import example
from wardpipe.census import Census, read_census
from wardpipe.errors import InputError
from wardpipe.evaluation.protocols import Protocol
from wardpipe.pipeline.progress import Progress
from wardpipe.pipeline.scope import Scope
from wardpipe.pipeline.selection import Selection
from wardpipe.run.folders import Folders
from wardpipe.run.publications import EarlierPlans
from wardpipe.run.request import Request
from wardpipe.settings import Settings, load_settings
from wardpipe.store import Store
from wardpipe.tables.files.sources import Source, name_of
from wardpipe.uncertainty.evidence import days_needed

_MAX_SCENARIO_CELLS = 200_000_000  # scenarios x days x wards, at about 25 bytes each


class HospitalFiles:
    """Each property is a value that a stage can ask for, by giving a field its name."""

    def __init__(self, request: Request, progress: Progress | None = None) -> None:
        self.request = request
        self.progress = progress or Progress()

    @cached_property
    def config_path(self) -> Path | None:
        """With no census and no settings, the example's."""
        request = self.request
        if all(each is None for each in (request.config, request.settings, self._given_census)):
            return self._example / example.SETTINGS_FILE
        return request.config

    @cached_property
    def settings(self) -> Settings:
        return self.request.settings or load_settings(self.config_path, self.request.census_options)

    @cached_property
    def census_source(self) -> Source:
        if self._given_census is not None:
            return self._given_census
        return self.settings.census.path or self._example / example.CENSUS_FILE

    @cached_property
    def census_path(self) -> Path:
        """For a data frame, only a name to call it by."""
        return Path(name_of(self.census_source))

    def input_paths(self) -> list[Path]:
        """The files whose change calls for a new night. A subclass adds its own."""
        return [path for path in (self.census_path, self.config_path) if path]

    @property
    def is_example(self) -> bool:
        return self.census_path.absolute().parent == (self.request.home / "example").absolute()

    @cached_property
    def census(self) -> Census:
        """Refused if it is too short to plan from."""
        census = read_with(self.census_source, self.settings)
        self.settings.check_wards(census.wards, census.empty_wards)
        needed = days_needed(self.settings.forecast.horizon_days)
        if (days := len(census.counts)) < needed:
            raise InputError(
                f"{self.census_path} covers {days} days, from {census.first_day} to "
                f"{census.last_day}. A plan needs at least {needed} days, so {needed - days} more."
            )
        most = _MAX_SCENARIO_CELLS // (len(census.wards) * self.settings.forecast.horizon_days)
        if self.settings.scenarios.count > most:
            raise InputError(
                f"{len(census.wards):,} wards allow at most {most:,} scenarios. "
                "Lower count under [scenarios]."
            )
        return census

    @cached_property
    def scope(self) -> Scope:
        return Scope(self.census, self.settings.forecast.horizon_days)

    @cached_property
    def selection(self) -> Selection:
        return Selection(self.settings, self.request.model, self.request.models)

    @property
    def seed(self) -> int:
        return self.settings.seed

    @property
    def end(self) -> date:
        return self.scope.end(self.request.end)

    @cached_property
    def live(self) -> Protocol:
        return Protocol("live", self.settings, self.census.last_day)

    @cached_property
    def store(self) -> Store:
        return Store(self.request.home / "store", self.progress.warn)

    @cached_property
    def folders(self) -> Folders:
        out, dated = self.request.out, self.request.dated
        return Folders(out, self.settings.schedule.out, dated, lambda path: self.store.lock(path))

    @property
    def earlier_plans(self) -> EarlierPlans:
        if self.request.in_memory:
            return EarlierPlans()
        folders = self.folders
        return EarlierPlans(folders.published, None if folders.dated else folders.plan(date.min))

    @property
    def home(self) -> Path:
        return self.request.home

    @property
    def is_inherited(self) -> bool:
        return self.request.is_inherited

    @property
    def _given_census(self) -> Source | None:
        return self.request.census if self.request.frame is None else self.request.frame

    @cached_property
    def _example(self) -> Path:
        if self.request.in_memory:
            raise InputError("No census was named. Give a data frame or a path.")
        folder = self.request.home / "example"
        with self.store.lock(folder):
            example.write_example(folder)
        return folder


def read_with(source: Source, settings: Settings) -> Census:
    """Read a census of any length, with the beds that turn percentages into patients."""
    beds = {name: own.beds for name, own in settings.wards.items() if own.beds is not None}
    return read_census(source, settings.census, beds, settings.staffing.beds)
