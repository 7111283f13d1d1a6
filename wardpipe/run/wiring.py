"""One run: it builds each stage from the fields that the stage declares."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

from wardpipe.errors import InputError
from wardpipe.evaluation.protocols import Protocol
from wardpipe.models.registry import resolve
from wardpipe.pipeline.cache import Cache
from wardpipe.pipeline.stage import Stage, declared, varies_with_model, varies_with_protocol
from wardpipe.pipeline.stages.planner import Planner
from wardpipe.pipeline.stages.staffing_plan import Plans
from wardpipe.run import what_if
from wardpipe.run.rota_inputs import RotaInputs
from wardpipe.settings import Settings

S = TypeVar("S", bound=Stage)

_TABLE_OF = {field.annotation: name for name, field in Settings.model_fields.items()}
del _TABLE_OF[int]  # the seed is asked for by name


class Run(RotaInputs):
    """Commands, assets and the Python functions hold a run. A stage never does."""

    def stage(self, kind: type[S], model: str | None = None, protocol: Protocol | None = None) -> S:
        """By default for the model that plans, as the nightly run would. Each is built once."""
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
        """A table of the settings is found by its type, and any other value by its name."""
        inputs = declared(kind)
        found: dict[str, Any] = {}
        own = {"model": model, "protocol": protocol}
        for name, hint in inputs.values.items():
            if hint in _TABLE_OF:
                found[name] = getattr(self.settings, _TABLE_OF[hint])
            else:
                found[name] = own[name] if name in own else getattr(self, name)
        for name, stage in inputs.stages.items():
            found[name] = self.stage(stage, model, protocol)
        for name, stage in inputs.by_model.items():
            models = kind.across(self.selection, model)
            found[name] = {each: self.stage(stage, each, protocol) for each in models}
        return found

    def check_forecast(self, origins: Sequence[date]) -> None:
        """Raise now what would otherwise stop forecasting halfway."""
        self.scope.check_origins(origins)
        self.selection.check_access([self.selection.planned])
        self.selection.check_tuning(self.selection.planned, min(origins))

    def check_plan(self, origins: Sequence[date]) -> None:
        self.check_forecast(origins)
        self.stage(Planner)  # reads the leave and the kept plan

    @cached_property
    def cache(self) -> Cache:
        return Cache(None) if self.request.in_memory else Cache(self.store, self.is_what_if)

    @cached_property
    def is_what_if(self) -> bool:
        """The home has published with other settings, so this run keeps out of its record."""
        if self.request.is_nightly or self.request.in_memory:
            return False
        if (nightly := what_if.nightly_digest(self.request.home)) is not None:
            return nightly != self._settings_digest
        last = what_if.last_request(self.request.home)
        outs = (self.request.out, self.settings.schedule.out, last and last.out, Path("out"))
        folders = [replace(self.folders, asked=out).published for out in outs if out]
        published = what_if.last_published(self.store, folders)
        return published is not None and not self._leads_to(*published)

    def mark_as_nightly(self) -> None:
        """For a run that publishes. From now on, other settings are what-ifs in this home."""
        what_if.keep_nightly_digest(self.request.home, self.store, self._settings_digest)

    @property
    def _settings_digest(self) -> str:
        request, planned = self.request, self.selection.planned
        roster = None if request.rota.publish else request.roster  # a rota is its own record
        has_own = any(each is not None for each in (request.keep, roster, request.changes))
        return what_if.settings_digest(self.settings, planned, self.census_path, has_own)

    def _leads_to(self, origin: date, fingerprint: str) -> bool:
        """Whether these settings give a published plan. Nothing is computed."""
        apart = Run(replace(self.request, config=self.config_path, in_memory=True))
        apart.settings, apart.census = self.settings, self.census
        try:
            apart.scope.check_origins([origin])
            return apart.stage(Plans).fingerprint(origin) == fingerprint
        except InputError:
            return False

    @cached_property
    def _stages(self) -> dict[object, Stage]:
        return {}
