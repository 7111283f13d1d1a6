"""Gathering a rota's instance: where it starts from, its roster, the scenarios and the staff."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property
from pathlib import Path

from wardpipe.errors import InputError
from wardpipe.phrases import listed
from wardpipe.pipeline.stage import Stage
from wardpipe.pipeline.stages.scenario_histograms import Scenarios, histogram_of
from wardpipe.rostering import hand_edits, publishing_checks
from wardpipe.rostering.checker import Checker
from wardpipe.rostering.hours_file import read_hours
from wardpipe.rostering.inputs import KeptFile, StaffFiles
from wardpipe.rostering.instance import REACH_DAYS, RotaInstance
from wardpipe.rostering.instance_builder import instance_of
from wardpipe.rostering.people import HOURS_TABLE, ROTA_TABLE, Duty, Leave, Pin, Wish
from wardpipe.rostering.period_choice import EMPTY_DAYS, RotaPeriods
from wardpipe.rostering.period_duty import DutySource, joined, slots_of, within, without
from wardpipe.rostering.periods import Period
from wardpipe.rostering.published_rotas import PublishedRotas
from wardpipe.rostering.readers.rotas import RotaFile
from wardpipe.rostering.request import RotaRequest
from wardpipe.rostering.shift_times import ShiftTimes
from wardpipe.rostering.starting_point import StartingPoint
from wardpipe.settings import Settings
from wardpipe.store.fingerprints import digest
from wardpipe.store.folders import Folders
from wardpipe.tables.files.sources import Source
from wardpipe.tables.findings import Finding
from wardpipe.uncertainty.histogram import Histogram

_DAY = timedelta(days=1)
_WARDS_OWN_DAYS = 2  # today and tomorrow, which a mend leaves to the ward


@dataclass(frozen=True, eq=False)
class RotaInputs:
    """All that is read for a rota. None of it needs a forecast."""

    start: StartingPoint
    kept: KeptFile | None
    wishes: Sequence[Wish]
    pins: Sequence[Pin]
    findings: Sequence[Finding]
    notes: Sequence[str]
    digest: str  # equal for two requests that ask for the same rota
    is_final: bool = False  # it is published as it is, with no search


@dataclass(frozen=True, eq=False)
class GatheredInstance:
    instance: RotaInstance
    inputs: RotaInputs
    sources: list[str]
    notes: list[str]


@dataclass(frozen=True, eq=False)
class RotaInstances(Stage):
    choice: RotaPeriods
    scenarios: Scenarios
    settings: Settings
    rota_request: RotaRequest
    staff_files: StaffFiles
    published_rotas: PublishedRotas
    duty_source: DutySource
    folders: Folders

    def check(self, origin: date) -> None:
        """Read every file, and raise what can be known without a forecast."""
        self.inputs(origin)

    def at(self, origin: date) -> GatheredInstance:
        inputs = self.inputs(origin)
        start, period = inputs.start, inputs.start.current.period
        roster, sources, notes = self.choice.roster(origin, start, inputs.kept)
        scenarios = histogram_of(self.scenarios.record(origin))
        ahead = slice(max(0, (period.first - origin).days - 1), (period.last - origin).days)
        occupancy = Histogram(scenarios.values[ahead], scenarios.counts[ahead])
        frozen = self._frozen_until(start)
        instance = instance_of(
            start, self.settings, roster, occupancy, inputs.wishes, inputs.pins, frozen
        )
        return GatheredInstance(instance, inputs, sources, [*notes, *inputs.notes])

    @cached_property
    def inputs(self) -> Callable[[date], RotaInputs]:
        """Reads once for each origin, so that what was checked is what is used."""
        return cache(self._read)

    @cached_property
    def _previous(self) -> Callable[[date], RotaFile | None]:
        return cache(self.staff_files.previous)

    def _read(self, origin: date) -> RotaInputs:
        asked = self.rota_request
        inputs = self._from(origin, asked.keep)
        if not asked.publish:
            return inputs
        folder = self.folders.plan(origin)
        draft = publishing_checks.unpublished_draft(folder, self.published_rotas)
        would_replace = inputs.start.is_fresh and inputs.start.current.version is not None
        if draft is not None and draft.inputs == inputs.digest and not would_replace:
            inputs = replace(self._from(origin, folder / ROTA_TABLE), digest=inputs.digest)
        elif inputs.start.is_fresh:
            current, has_start = inputs.start.current, asked.start is not None
            publishing_checks.check_fresh_may_be_published(current, draft, folder, has_start)
            return inputs
        elif asked.mend or asked.leave is not None:  # a search was asked for in the same breath
            return inputs
        assert inputs.kept is not None
        checker = self._checker(inputs.start, inputs.pins)
        hand_edits.check_rules(inputs.kept, inputs.start, checker, is_final=True, may_mend=False)
        return replace(inputs, is_final=True)

    def _from(self, origin: date, keep: Source | None) -> RotaInputs:
        files, asked = self.staff_files, self.rota_request
        notes: list[str] = []
        kept = None
        if keep is not None:
            strangers = self.duty_source.names_given_shifts()
            kept = files.kept(keep, origin, strangers, self.folders.plan(origin))
            period = self.choice.of_file(origin, kept)
        elif asked.mend:
            period, notes = self._period_to_mend(origin)
        else:
            period = self.choice.new(origin)
        is_fresh = kept is None and not asked.mend
        self.choice.check(origin, period, is_fresh)

        days = (*period.days, period.last + _DAY)  # the last night runs into the next day
        (wishes, of_wishes), (pins, of_pins) = files.requests(days), files.pins(period.days)
        leave, of_leave = files.leave(files.staff.directory, days)
        given, of_given = files.given_leave(days)
        start = self._duty(period, leave)
        if lost := self._leave_elsewhere(period):
            if not is_fresh:
                raise InputError(lost)
            notes.append(lost)
        if kept is not None:
            current, rotas = start.current, self.published_rotas
            publishing_checks.check_not_superseded(kept, current, start.standing, rotas)
            start = hand_edits.merged(kept, start, ShiftTimes.of(self.settings))
            checker = self._checker(start, pins)
            hand_edits.check_rules(kept, start, checker, is_final=False, may_mend=asked.mend)
        reference = start.standing if start.reference is None else start.reference
        start = replace(
            start, own_leave=joined(start.own_leave, within(given, period)), reference=reference
        )
        if is_fresh:
            by_the_log = {s: d for s, d in start.shifts.items() if s in start.current.recorded}
            planned = slots_of(start.leave)
            start = replace(start, shifts=by_the_log, planned_away=planned, is_fresh=True)

        # A mend is of the duty as it stands. Any other rota can take in later events as it is.
        typed = (kept.rota.duties, kept.rota.away) if kept else asked.mend and start.current.event
        read = (
            files.staff.nurses,
            leave,
            given,
            wishes,
            pins,
            self.choice.fixed_places(origin, period),
        )
        rules = self.settings.rota.model_dump(exclude={"seconds"}), asked.change_from
        asked_for = digest(_text([period, typed, *read, *rules]))
        before = self._previous(period.first)
        findings = (*files.staff.findings, *of_wishes, *of_pins, *of_leave, *of_given)
        findings += (*(kept.rota.findings if kept else ()), *(before.findings if before else ()))
        notes += [*start.notes, *start.current.notes]
        if gone := {each.name for each in start.missed} - start.nurses.keys():
            note = (
                f"{listed(sorted(gone))}: in the kept rota but not on the staff list, so left out."
            )
            notes += [note] * (start.current.version is None)
        return RotaInputs(start, kept, wishes, pins, findings, notes, asked_for)

    def _duty(self, period: Period, leave: Leave | None = None) -> StartingPoint:
        """Return the period as it stands, led up to by --previous if that is given."""
        current, files = self.duty_source.period_duty(period), self.staff_files
        if leave is not None:
            leave = joined(current.leave, without(leave, current.worked_leave))
            current = replace(current, leave=leave)
        if (previous := self._previous(period.first)) is not None:
            current = replace(
                current, around={**current.around, **_leading_up(previous.duties, period)}
            )
            source = files.source("previous")
            hours = source.with_name(HOURS_TABLE) if isinstance(source, Path) else None
            if hours and hours.is_file() and not current.earlier_hours:
                current = replace(current, earlier_hours=[read_hours(hours)])
        return StartingPoint.of(current, files.staff.nurses, self.settings.grade_names)

    def _period_to_mend(self, origin: date) -> tuple[Period, list[str]]:
        """Return the first period with something new to mend, and a note of any others."""
        periods = self.choice.published(origin)
        news = {period: self._news(period) for period in periods} if len(periods) > 1 else {}
        due = sorted(filter(news.get, periods), key=lambda period: -news[period])
        chosen, *others = due or periods[:1]
        return chosen, [
            f"The rota from {each.first} also has something to mend. Once this one is published, "
            f"run `wardpipe rota --mend --start {each.first}`."
            for each in others
        ]

    def _news(self, period: Period) -> int:
        """Return 2 for trouble since the newest version, 1 for gaps no mend has tried, or 0."""
        start = self._duty(period)
        frozen, version = self._frozen_until(start) or date.min, start.current.provenance
        gaps = {place for place in start.vacated(start.standing) if place.day > frozen}
        chosen = start.current.recorded.keys() | start.current.freed.keys()
        is_faulty = any(
            max(breach.duties).day > frozen
            for breach in self._checker(start, ()).breaches(start.standing)
            if chosen.isdisjoint((duty.name, duty.day) for duty in breach.duties)
        )
        if is_faulty or start.to_roster or gaps - set(version.vacated):
            return 2
        return int(bool(gaps) and not version.was_mended)

    def _frozen_until(self, start: StartingPoint) -> date | None:
        if (first := self.rota_request.change_from) is not None:
            return max(first, date.min + _DAY) - _DAY
        is_given_out = start.current.version is not None
        return start.current.today + (_WARDS_OWN_DAYS - 1) * _DAY if is_given_out else None

    def _checker(self, start: StartingPoint, pins: Sequence[Pin]) -> Checker:
        periods = [start.current.period]
        return Checker.of(self.settings, start.nurses.values(), start.leave, pins, periods)

    def _leave_elsewhere(self, period: Period) -> str | None:
        """Return what to do about any of --leave that this rota would drop."""
        files, rotas = self.staff_files, self.published_rotas
        last = max([period.last, *(record.period.last for record in rotas.records())])
        leave = files.given_leave(Period(period.first, last).days, whole_file=True)[0]
        leave = {each.name: leave.get(each.name, {}) for each in files.staff.nurses}
        return publishing_checks.leave_elsewhere(leave, period, rotas, self.duty_source.today)


def _text(value: object) -> str:
    """Return a value as text that is the same in every process, whatever the order of its sets."""
    if hasattr(value, "__dataclass_fields__"):
        value = vars(value)
    if isinstance(value, dict):
        value = set(map(_text, value.items()))
    if isinstance(value, set | frozenset):
        return str(sorted(map(_text, value)))
    return f"[{','.join(map(_text, value))}]" if isinstance(value, list | tuple) else repr(value)


def _leading_up(previous: Sequence[Duty], period: Period) -> dict[date, list[Duty]]:
    before = Period(period.first - REACH_DAYS * _DAY, period.first - _DAY)
    first, last = previous[0].day, previous[-1].day
    if first > before.last or (before.last - last).days > EMPTY_DAYS:
        raise InputError(
            f"The previous rota runs from {first} to {last}, so it does not lead up to this one, "
            f"which starts on {period.first}. Give the one that ends the day before."
        )
    return {day: [d for d in previous if d.day == day] for day in before.days if day >= first}
