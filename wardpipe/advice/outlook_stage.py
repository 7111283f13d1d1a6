"""Gathering one origin's outlook, and the asset that writes its files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np

from wardpipe.advice.candidates import Workforce
from wardpipe.advice.needs import needed
from wardpipe.advice.notes import OutlookNotes, on_rates, on_staffing
from wardpipe.advice.observed_rates import RECORD_DAYS, ObservedRates
from wardpipe.advice.options import RecourseOptions
from wardpipe.advice.outlook import Outlook
from wardpipe.advice.problem import RecourseProblem
from wardpipe.advice.report.page import PAGE, write_outlook
from wardpipe.advice.result import OutlookResult
from wardpipe.advice.settled import settled
from wardpipe.arrays import Bools, Ints
from wardpipe.census.review import last_day_doubts
from wardpipe.duty.staffing import Staffing
from wardpipe.duty.stage import Duties
from wardpipe.errors import InputError
from wardpipe.pipeline.progress import Progress
from wardpipe.pipeline.scope import Scope
from wardpipe.pipeline.stage import Asset, Done, Refreshed, Stage
from wardpipe.pipeline.stages.counts import Counts
from wardpipe.pipeline.stages.next_counts import NextCounts
from wardpipe.rostering.readers.changes import ChangesFile
from wardpipe.rostering.roster import UNKNOWN
from wardpipe.rostering.roster_stage import Rosters
from wardpipe.rostering.skills import skill_minimums
from wardpipe.settings import Settings
from wardpipe.staffing.rates import Rates
from wardpipe.staffing.rules import Rules
from wardpipe.store.folders import Folders
from wardpipe.tables.findings import Finding
from wardpipe.uncertainty.histogram import Histogram

_DAY = timedelta(days=1)
# Where the census already has today's count, a ward still needs advice for today until this hour.
_LATE_EVENING = time(22)


@dataclass(frozen=True, eq=False)
class OutlookResults(Stage):
    """Makes outlooks. Each call reads the duty afresh, so it has whatever was last recorded."""

    rosters: Rosters
    duties: Duties
    next_counts: NextCounts
    counts: Counts
    notes: OutlookNotes
    scope: Scope
    settings: Settings
    ward_rules: Rules
    changes_file: Callable[[], ChangesFile] | None
    today: date

    def check(self, origin: date) -> None:
        """Raise `InputError` if the roster, or the changes file as a whole, cannot be read."""
        self.settings.outlook.check_wards(self.scope.all_wards)
        self.rosters.known(origin, self._days(origin, None))
        if self.changes_file is not None:
            self.changes_file()

    def at(self, origin: date, now: datetime | None = None) -> OutlookResult:
        """Return an origin's outlook. Given `now`, it advises nothing for shifts that are over.

        A fault in the changes file does not stop it, and is among the result's `faults`.
        """
        self.settings.outlook.check_wards(self.scope.all_wards)
        if now is not None:  # as the ward's clock shows it
            now = now.astimezone(ZoneInfo(self.settings.schedule.timezone)).replace(tzinfo=None)
        days, today = self._days(origin, now), now.date() if now else self.today
        opening = days.index(today) if today in days and origin == self.scope.last_day else 0
        if days[opening] != today:  # the time of another day says nothing about these shifts
            now = None
        known, (file, faults) = self.rosters.known(origin, days), self._changes()
        try:
            sheet = self.duties.at(origin, days[0], days[-1])
        except InputError:  # its message could name someone, and `wardpipe duty` gives it
            sheet = self.duties.blank(days[0], days[-1])
            faults.append(
                "The published rota or the log is damaged or no longer fits the settings, so those "
                "on duty are counted from the roster. Run `wardpipe duty` to see what is wrong."
            )
        staffing = Staffing(known.roster, sheet, file.rows if file else ())
        skills = skill_minimums(self.settings, known.roster.wards)
        workforce = Workforce(sheet, known.roster, staffing.changes, skills)
        outlook = self._outlook(origin, staffing, workforce, file, opening, now)
        findings = [
            *on_staffing(staffing, file),
            *on_rates(self.settings, known.roster.wards),
            *self._observed_rates(origin, staffing, file),
        ]
        bad_rows = (*(file.faults if file else ()), *staffing.changes.faults)
        faults += [f"{fault} The advice leaves this row out." for fault in bad_rows]
        return OutlookResult(
            outlook,
            workforce,
            today=today,
            max_census_age_days=self.settings.schedule.max_census_age_days,
            census_source=self.counts.source,
            is_example=self.counts.is_simulated,
            sources=[*known.sources, *(each.message for each in findings if not each.warning)],
            no_roster=self.notes.no_roster(outlook),
            notes=[
                *known.notes,
                *(each.message for each in findings if each.warning),
                *self.notes.on_wards(outlook),
            ],
            doubts=[
                *(finding.message for finding in last_day_doubts(self.counts.until(origin))),
                *staffing.disagreements(days[opening]),
            ],
            faults=[*faults, *staffing.uncounted(days[opening])],
        )

    def _days(self, origin: date, now: datetime | None) -> list[date]:
        days = list(self.scope.days_after(origin)[: self.settings.outlook.days])
        is_early = now is not None and now.date() == origin and now.time() < _LATE_EVENING
        return [origin] * is_early + days

    def _changes(self) -> tuple[ChangesFile | None, list[str]]:
        """Return the changes file if there is one that can be read, or else why it cannot."""
        if self.changes_file is None:
            return None, []
        try:
            return self.changes_file(), []
        except InputError as error:
            return None, [f"None of the changes file is counted. {error}"]

    def _outlook(
        self,
        origin: date,
        staffing: Staffing,
        workforce: Workforce,
        file: ChangesFile | None,
        opening: int,
        now: datetime | None,
    ) -> Outlook:
        roster, options = staffing.roster, RecourseOptions.of(self.settings, staffing.roster.wards)
        columns = self.next_counts.columns(origin, roster.wards)
        last_counts = self.next_counts.last(origin)[columns]
        planning = self.ward_rules.problem(
            roster.days, roster.wards, self._occupancy(origin, roster.days, columns)
        )
        # What is known replaces a rate: the day's absences, and any observations that were given.
        is_logged = (staffing.named != UNKNOWN).all(axis=(2, 3)) & bool(staffing.log_begins)
        has_absences = np.asarray(is_logged | bool(file and file.has_absences))
        has_absences[opening + 1 :] = False
        rates = Rates(
            planning.rates.no_show * ~has_absences[..., None, None],
            planning.rates.observations * ~staffing.has_observations[..., None, None],
        )
        planning = replace(planning, rates=rates)
        problem = RecourseProblem(
            leads=np.arange(len(roster.days)) + 1 - opening,
            occupancy=planning.occupancy,
            last_counts=last_counts,
            on_duty=staffing.changes.on_duty,
            observations=staffing.observations * ~planning.closed[..., None, None],
            closed=planning.closed,
            figures=planning.figures,
            options=options,
            settled=settled(staffing, options.sources, self._over(roster.days, opening, now)),
            staff=workforce.staff() if options.max_moves else {},
        )
        needs = problem.on_duty if problem.known.all() else needed(planning) + problem.observations
        return Outlook(origin, roster, problem, needs, opening)

    def _occupancy(self, origin: date, days: Sequence[date], columns: Ints) -> Histogram:
        """Return the days' scenarios. If the first is the origin itself, its count is certain."""
        ahead = self.next_counts.after(origin, (days[-1] - origin).days)
        values, counts = ahead.values[:, columns], ahead.counts[:, columns]
        if days[0] == origin:
            values, counts = (np.pad(each, [(1, 0), (0, 0), (0, 0)]) for each in (values, counts))
            values[0, :, 0] = self.next_counts.last(origin)[columns]
            counts[0, :, 0] = ahead.scenario_count
        return Histogram(values, counts)

    def _over(self, days: Sequence[date], opening: int, now: datetime | None) -> Bools:
        """Return whether each [day, shift] has passed."""
        shifts = self.settings.shift_pattern
        over = np.array([[bool(now and s.on(day)[1] <= now) for s in shifts] for day in days])
        over[opening + 1 :], over[:opening] = False, True
        return over

    def _observed_rates(
        self, origin: date, staffing: Staffing, file: ChangesFile | None
    ) -> Iterator[Finding]:
        """Yield the rates of the last eight weeks, if the log or the changes file is that old."""
        first, rows = origin - (RECORD_DAYS - 1) * _DAY, staffing.rows
        has_log = (staffing.log_begins or date.max) <= first
        has_file = any(row.first <= first for row in rows)
        if not has_log and not has_file:
            return
        days = [first + day * _DAY for day in range(RECORD_DAYS)]
        with suppress(InputError):  # a fault in a roster of the past must not stop today's advice
            roster = self.rosters.known(origin, days).roster
            past = Staffing(roster, self.duties.at(origin, first, origin), rows)
            is_open = self.ward_rules.ceiling(days, roster.wards) > 0
            rates = ObservedRates(past, Rates.of(self.settings, roster.wards), is_open)
            if has_log or (file and file.has_absences):
                yield from rates.no_shows()
            if past.has_observations.any():
                yield from rates.observations()


@dataclass(frozen=True, eq=False)
class OutlookReport(Asset):
    """The next 14 days of the duty against the newest counts, and the changes to make."""

    name = "outlook"
    group = "step5_outputs"

    results: OutlookResults
    folders: Folders
    progress: Progress

    def materialise(self, origins: Sequence[date]) -> Done:
        for origin in self.progress.track(origins, len(origins), "outlook"):
            result, folder = self.results.at(origin), self.folders.plan(origin)
            self.folders.write_into(folder, partial(write_outlook, result))
            self.progress.deliver(result, folder)
        facts = {"today": result.headline, "page": folder / PAGE}
        return Done(facts | {"actions": len(result.outlook.actions)}, Refreshed(len(origins), 0))
