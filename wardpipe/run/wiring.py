"""One run: the values that a request leads to, and the stages that are built from them.

A stage declares its inputs as fields. `source_of` says which attribute of `Run` fills each one,
so to follow a value into a stage, find the property of the field's name below. `test_wiring.py`
holds every field's type against the type of its source.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from functools import cache, cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar, cast
from zoneinfo import ZoneInfo

from wardpipe import example
from wardpipe.census import Census
from wardpipe.duty.book import DutyBook
from wardpipe.duty.last_known import LastKnown
from wardpipe.errors import InputError
from wardpipe.evaluation.protocols import Protocol
from wardpipe.models.registry import resolve
from wardpipe.pipeline.cache import Cache
from wardpipe.pipeline.progress import Progress
from wardpipe.pipeline.scope import Scope
from wardpipe.pipeline.selection import Selection
from wardpipe.pipeline.stage import Stage, declared, varies_with_model, varies_with_protocol
from wardpipe.planning.earlier_plans import EarlierPlans
from wardpipe.planning.kept_plan import read_kept_plan
from wardpipe.planning.leave import known_leave, leave_files
from wardpipe.planning.plan_stage import Plans
from wardpipe.planning.planner import Planner
from wardpipe.rostering.fixed_rosters import RosterFolder
from wardpipe.rostering.inputs import StaffFiles
from wardpipe.rostering.period_duty import DutySource
from wardpipe.rostering.periods import Periods
from wardpipe.rostering.published_rotas import PublishedRotas
from wardpipe.rostering.readers.changes import ChangesFile, read_changes
from wardpipe.rostering.readers.places import Places
from wardpipe.rostering.readers.rosters import RosterFile, read_roster
from wardpipe.rostering.request import RotaRequest
from wardpipe.run.census_input import read_to_plan_from
from wardpipe.run.request import Request
from wardpipe.run.what_if import SettingsInUse
from wardpipe.settings import Settings, load_settings
from wardpipe.staffing.rules import KeptShifts, KeptTotals, Leave, Rules
from wardpipe.store import Store
from wardpipe.store.folders import PUBLISHED_MARK, Folders
from wardpipe.tables.files.data_frames import QUERY
from wardpipe.tables.files.sources import Source, name_of

S = TypeVar("S", bound=Stage)

_TABLE_OF = {field.annotation: name for name, field in Settings.model_fields.items()}
del _TABLE_OF[int]  # the seed is asked for by name


def source_of(field: str, hint: object) -> str:
    """Return the attribute of `Run` that fills a stage's field, as a dotted path.

    A table of the settings is found by its type, and any other value by the field's name.
    """
    return f"settings.{_TABLE_OF[hint]}" if hint in _TABLE_OF else field


class Run:
    """Everything that one request leads to. Each file is read when a stage first needs it.

    Commands, assets and the Python functions hold a run. A stage never does.
    """

    def __init__(self, request: Request, progress: Progress | None = None) -> None:
        self.request = request
        self.progress = progress or Progress()
        self._stages: dict[object, Stage] = {}

    def stage(self, kind: type[S], model: str | None = None, protocol: Protocol | None = None) -> S:
        """Return a stage with its inputs filled in, building it only once.

        By default it works with the model that plans, under the nightly run's protocol.
        """
        model = resolve(model) if model else self.selection.planned
        if kind.is_backtested:
            protocol = Protocol(self.request.protocol, self.settings, self.end)
        protocol = protocol or self.live
        concrete = kind.for_model(model)
        key = (
            concrete,
            varies_with_model(concrete) and model,
            varies_with_protocol(concrete) and (protocol.name, protocol.end),
        )
        if key not in self._stages:
            self._stages[key] = concrete(**self.inputs_of(concrete, model, protocol))
        return cast(S, self._stages[key])

    def inputs_of(self, kind: type[Stage], model: str, protocol: Protocol) -> dict[str, Any]:
        """Return the value of each field of a stage, building the stages among them."""
        inputs = declared(kind)
        own = {"model": model, "protocol": protocol}
        found = {
            name: own[name] if name in own else attrgetter(source_of(name, hint))(self)
            for name, hint in inputs.values.items()
        }
        for name, stage in inputs.stages.items():
            found[name] = self.stage(stage, model, protocol)
        for name, stage in inputs.by_model.items():
            models = kind.across(self.selection, model)
            found[name] = {each: self.stage(stage, each, protocol) for each in models}
        return found

    # The hospital: its settings, census and folders.

    @cached_property
    def config_path(self) -> Path | None:
        """The settings file, which is the example's if neither a census nor settings were named."""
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
        if self.is_queried:
            if isinstance(rows := self._query_result, InputError):
                raise rows
            return rows
        return self.settings.census.path or self._example / example.CENSUS_FILE

    @cached_property
    def _query_result(self) -> Source | InputError:
        """A failure is kept too, so that one run waits only once for a slow database."""
        from wardpipe.census.database import read_query  # loads SQLAlchemy

        try:
            return read_query(str(self.settings.census.sql), self.settings.census.sql_seconds)
        except InputError as error:
            return error

    @property
    def is_queried(self) -> bool:
        """Whether the census comes from a database."""
        return self._given_census is None and self.settings.census.sql is not None

    @cached_property
    def census_path(self) -> Path:
        """For a data frame or a query, only a name to call it by."""
        return Path(QUERY if self.is_queried else name_of(self.census_source))

    def input_paths(self) -> list[Path]:
        """Return the files whose change calls for a new night."""
        leave = (path for path, _ in leave_files(self.settings))
        own = self.settings.roster.path, self.settings.outlook.changes
        census = None if self.is_queried else self.census_path
        return [path for path in (census, self.config_path, *leave, *own) if path]

    @property
    def is_example(self) -> bool:
        return self.census_path.absolute().parent == (self.request.home / "example").absolute()

    @cached_property
    def census(self) -> Census:
        return read_to_plan_from(self.census_source, self.settings)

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

    # The plan's inputs.

    @cached_property
    def ward_rules(self) -> Rules:
        """The staffing rules from the settings alone, with no leave and no kept plan."""
        return Rules(self.settings)

    @cached_property
    def known_rules(self) -> Rules:
        return Rules(self.settings, self.leave, self.kept, kept_shifts=self._kept_plan[1])

    @cached_property
    def leave(self) -> Leave:
        return known_leave(self.settings, self.progress.warn_about_staff, self.places.days)

    @property
    def kept(self) -> KeptTotals:
        return self._kept_plan[0]

    @property
    def keeps_a_plan(self) -> bool:
        return self.request.keep is not None

    @cached_property
    def _kept_plan(self) -> tuple[KeptTotals, KeptShifts]:
        keep = self.request.keep
        return read_kept_plan(keep, self.census, self.settings) if keep else ({}, {})

    # The roster's and the outlook's. A file comes as a function that reads it, so that its
    # faults stop only what needs it.

    @property
    def periods(self) -> Periods:
        return Periods.of(self.settings)

    @cached_property
    def places(self) -> Places:
        return Places.of(self.census, self.settings)

    @cached_property
    def own_roster(self) -> Callable[[], RosterFile] | None:
        asked = self.request.roster
        if (source := self.settings.roster.path if asked is None else asked) is None:
            return None
        return cache(lambda: read_roster(source, self.places, self.settings.census))

    @cached_property
    def changes_file(self) -> Callable[[], ChangesFile] | None:
        asked = self.request.changes
        if (source := self.settings.outlook.changes if asked is None else asked) is None:
            return None
        return cache(lambda: read_changes(source, self.known_places, self.settings.census))

    @cached_property
    def roster_folder(self) -> RosterFolder | None:
        """The folder of fixed rosters. An --out that has published nothing uses the schedule's."""
        folders = self.folders
        if self.request.in_memory and not (folders.asked or folders.scheduled):
            return None
        path = folders.served / "rosters"
        if folders.scheduled and not (path.exists() or folders.published.exists()):
            path = path if self.request.is_nightly else folders.scheduled / "rosters"
        return RosterFolder(path, folders.lock)

    def published_origins(self) -> list[date]:
        """Return the origins of the published plans in order, including tonight's so far."""
        origins = set()
        for mark in self.folders.published.glob(f"????-??-??*/{PUBLISHED_MARK}"):
            with suppress(ValueError):  # a copy that someone renamed
                origins.add(date.fromisoformat(mark.parent.name[:10]))
        return sorted(origins) if self.roster_folder else []

    @cached_property
    def today(self) -> date:
        return datetime.now(ZoneInfo(self.settings.schedule.timezone)).date()

    # The rota's.

    @property
    def rota_request(self) -> RotaRequest:
        return self.request.rota

    @cached_property
    def staff_files(self) -> StaffFiles:
        return StaffFiles(self.request.rota, self.settings, self.known_places, self.changes_file)

    @property
    def _rota_folder(self) -> Path | None:
        """The folder of published rotas, which lies beside that of the fixed rosters."""
        return self.roster_folder.path.with_name("rotas") if self.roster_folder else None

    @cached_property
    def published_rotas(self) -> PublishedRotas:
        return PublishedRotas(
            self._rota_folder, self.folders.lock, self.settings, self.known_places
        )

    # The duty's. An event must be recorded even on a morning when the census cannot be read.

    @cached_property
    def duty_book(self) -> DutyBook:
        ends = self._last_known.census_ends if self._last_known else self.census.last_day
        return DutyBook(self._kept_home, self.published_rotas, self.staff_files, ends, self.today)

    @property
    def duty_source(self) -> DutySource:
        return self.duty_book

    @property
    def is_nightly(self) -> bool:
        return self.request.is_nightly

    @cached_property
    def known_places(self) -> Places:
        """The same as `places`, but with the last known wards if the census cannot be read."""
        if self._last_known is None:
            return self.places
        settings = self.settings
        names = settings.shift_names, settings.grade_names, settings.rota.other_names
        return Places(self._last_known.wards, *names)

    @cached_property
    def _last_known(self) -> LastKnown | None:
        """What stands in for a census that cannot be read. It is None if the census can be."""
        try:
            self.census  # noqa: B018
        except (InputError, OSError):
            known = LastKnown.of(self._kept_home)
            if not (
                known := known if known.wards else LastKnown.from_rotas(self._rota_folder)
            ).wards:
                raise
            return known
        return None

    @property
    def _kept_home(self) -> Path | None:
        return None if self.request.in_memory else self.request.home

    # Checks before a run starts, and whether it is a what-if.

    def check_forecast(self, origins: Sequence[date]) -> None:
        """Raise now what would otherwise stop forecasting halfway."""
        self.scope.check_origins(origins)
        self.selection.check_access([self.selection.planned])
        self.selection.check_tuning(self.selection.planned, min(origins))

    def check_plan(self, origins: Sequence[date]) -> None:
        self.check_forecast(origins)
        self.stage(Planner)  # reads the leave and the kept plan

    def check_may_publish(self) -> None:
        if self.is_what_if:
            raise InputError(
                "This home publishes with other settings, so this rota cannot be its record. "
                "Run `wardpipe publish` first if these are the new ones, or leave out --publish."
            )

    @cached_property
    def cache(self) -> Cache:
        return Cache(None) if self.request.in_memory else Cache(self.store, self.is_what_if)

    @cached_property
    def is_what_if(self) -> bool:
        """Whether the home has published with other settings, whose record this run must spare."""
        if self.request.is_nightly or self.request.in_memory:
            return False
        return self._settings_in_use.is_what_if(self.store, self.folders, self._plan_fingerprint)

    def mark_as_nightly(self) -> None:
        """Record these settings as the ones that publish. Any others are then what-ifs here."""
        self._settings_in_use.mark_as_nightly(self.store)

    @property
    def _settings_in_use(self) -> SettingsInUse:
        return SettingsInUse(self.request, self.settings, self.selection.planned, self.census_path)

    def _plan_fingerprint(self, origin: date) -> str:
        """Return the fingerprint of the plan that these settings give. Nothing is computed."""
        apart = Run(replace(self.request, config=self.config_path, in_memory=True))
        apart.settings, apart.census = self.settings, self.census
        apart.scope.check_origins([origin])
        return apart.stage(Plans).fingerprint(origin)
