"""One run's view of a hospital: settings, census and store, each read when first needed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np

from wardpipe import example
from wardpipe.arrays import Floats
from wardpipe.census import read_census, read_leave
from wardpipe.census.table import Census
from wardpipe.errors import InputError
from wardpipe.evaluation.protocols import Protocol
from wardpipe.features import History, holiday_flags
from wardpipe.models.protocol import Options
from wardpipe.models.rolling import Batch
from wardpipe.pipeline.kept import read_kept
from wardpipe.pipeline.progress import Progress
from wardpipe.pipeline.request import Request
from wardpipe.pipeline.workers import use_one_thread
from wardpipe.settings import Settings, load_settings
from wardpipe.store import Record, Store
from wardpipe.store.fingerprints import digest, running_digests
from wardpipe.uncertainty.evidence import SETTLING_DAYS, days_needed

_MAX_SCENARIO_CELLS = 200_000_000  # scenarios x days x wards, at about 25 bytes each


class Hospital:
    def __init__(self, request: Request, progress: Progress | None = None) -> None:
        use_one_thread()
        self.request = request
        self.progress = progress or Progress()
        # By layer and model: the origins that this run computed rather than reused.
        self.computed: dict[tuple[str, str], list[date]] = defaultdict(list)
        self._reported: dict[tuple[str, str], int] = {}
        # By model: forecasts known to be current. Every origin's errors read hundreds of them.
        self.forecasts: dict[str, dict[date, Record]] = defaultdict(dict)
        # Models that fell back because a service failed. Their results are not reused.
        self.provisional: set[str] = set()

    @cached_property
    def config_path(self) -> Path | None:
        """With no census and no settings, the example's."""
        if self.request.config is None and self.request.census is None:
            return self._example / example.SETTINGS_FILE
        return self.request.config

    @cached_property
    def settings(self) -> Settings:
        return load_settings(self.config_path, self.request.census_options)

    @cached_property
    def census_path(self) -> Path:
        path = self.request.census or self.settings.census.path
        return path or self._example / example.CENSUS_FILE

    @property
    def is_example(self) -> bool:
        return self.census_path.absolute().parent == (self.request.home / "example").absolute()

    @cached_property
    def census(self) -> Census:
        """Refused if it is too short to plan from."""
        census = read_with(self.census_path, self.settings)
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
    def history(self) -> History:
        census = self.census
        days = len(census.counts) + self.settings.forecast.horizon_days
        flags = holiday_flags(self.settings.calendar.holidays, census.first_day, days)
        return History(census.first_day, census.counts, flags)

    @cached_property
    def leave(self) -> dict[date, int]:
        if (path := self.settings.staffing.leave) is None:
            return {}
        if self.settings.staffing.pool is None:
            raise InputError("Leave is taken out of the pool, so set pool under [staffing] too.")
        return read_leave(path, self.settings.census)

    @cached_property
    def kept(self) -> dict[tuple[date, str], int]:
        return read_kept(self.request.keep, self.census, self.settings) if self.request.keep else {}

    @cached_property
    def store(self) -> Store:
        return Store(self.request.home / "store", self.progress.warn)

    @property
    def model(self) -> str:
        """The model that plans are made with."""
        return self.request.model or self.settings.forecast.model

    @property
    def live(self) -> Protocol:
        return Protocol("live", self.settings, self.census.last_day)

    @property
    def first_error_origin(self) -> date:
        return self.census.day(SETTLING_DAYS - 1)

    @property
    def first_plan_origin(self) -> date:
        return self.census.day(days_needed(self.settings.forecast.horizon_days) - 1)

    def computed_by_layer(self) -> Counter[str]:
        """How many results each layer computed, over all models."""
        return Counter(layer for (layer, _), origins in self.computed.items() for _ in origins)

    def newly_computed(self) -> dict[tuple[str, str], list[date]]:
        """What `computed` has gained since this was last called."""
        new = {key: done[self._reported.get(key, 0) :] for key, done in self.computed.items()}
        self._reported = {key: len(done) for key, done in self.computed.items()}
        return new

    def check_origins(self, origins: Sequence[date]) -> None:
        first, last = self.first_plan_origin, self.census.last_day
        if (latest := max(origins)) > last:
            raise InputError(
                f"The census ends on {last}, so it has no counts for the origin {latest}. "
                f"Choose origins from {first} to {last}, or add the missing days."
            )
        if (earliest := min(origins)) < first:
            raise InputError(
                f"The origin {earliest} has {max(self.census.index(earliest) + 1, 0)} days of "
                f"census, and a plan needs {self.census.index(first) + 1}. "
                f"Choose origins from {first} to {last}."
            )

    def days_after(self, origin: date) -> list[date]:
        """The days that a forecast covers."""
        return [origin + timedelta(days=day + 1) for day in range(self.history.horizon)]

    def actual(self, origin: date, wards: Sequence[str]) -> Floats:
        """[day, ward]: the counts that followed an origin, as far as the census goes."""
        start = self.census.index(origin) + 1
        return self.census.counts[start : start + self.history.horizon, self.columns(wards)]

    def reporting_wards(self, origin: date) -> tuple[str, ...]:
        """The wards that are planned at an origin."""
        return tuple(compress(self.census.wards, self.census.reporting(origin)))

    def columns(self, wards: Sequence[str]) -> list[int]:
        return [self._column_of[ward] for ward in wards]

    def batch(
        self, ward: int | None, options: Options, fit_day: date, origins: tuple[date, ...]
    ) -> Batch:
        """Work for one ward's column, or for all wards, with no count after its last origin."""
        history = self.history.until(self.census.index(origins[-1]))
        if ward is not None:
            history = history.ward(ward)
        return Batch(options, history, fit_day, origins, self.settings.seed)

    def ward_digests(self, day: date) -> np.ndarray:
        """[ward]: stands for the ward's counts up to this day and the holidays that lie ahead."""
        counts, holidays = self._running_digests
        index = self.census.index(day)
        return counts[index] + holidays[index + self.history.horizon]

    def census_digest(self, day: date) -> str:
        """Stands for the census as it was on this day."""
        opened = self.census.opened(day)
        names = list(compress(self.census.wards, opened))
        return digest(names, self.ward_digests(day)[opened], self.census.reporting(day)[opened])

    @cached_property
    def _running_digests(self) -> tuple[np.ndarray, np.ndarray]:
        history = self.history
        holidays = np.where(history.holidays, -1.0, np.nan)[:, None]
        return (
            running_digests(history.first_day, history.counts),
            running_digests(history.first_day, holidays),
        )

    @cached_property
    def _column_of(self) -> dict[str, int]:
        return {ward: column for column, ward in enumerate(self.census.wards)}

    @cached_property
    def _example(self) -> Path:
        folder = self.request.home / "example"
        with self.store.lock(folder):
            example.write_example(folder)
        return folder


def read_with(path: Path, settings: Settings) -> Census:
    """Read a census of any length, with the beds that turn percentages into patients."""
    beds = {name: own.beds for name, own in settings.wards.items() if own.beds is not None}
    return read_census(path, settings.census, beds, settings.staffing.beds)
