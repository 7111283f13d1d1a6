"""One nightly run, from reading the files to sending alerts. It does not need Dagster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from wardpipe.duty.backups import back_up
from wardpipe.errors import InputError
from wardpipe.nightly.acceptance import accept_command, held_back, older_export
from wardpipe.nightly.alerts import alert
from wardpipe.nightly.catch_up import CatchUpResult, baseline_before, catch_up
from wardpipe.nightly.copies import Copies
from wardpipe.nightly.freshness import Freshness
from wardpipe.nightly.index_page import write_index
from wardpipe.nightly.latest import LatestIncomplete
from wardpipe.nightly.plausibility import PlausibilityCheck
from wardpipe.nightly.problems import Anomaly, Kind, Problem
from wardpipe.nightly.publisher import Publisher
from wardpipe.nightly.status import Status, origins_in_latest, write_status
from wardpipe.nightly.workspace import NightlyState, NightlyWorkspace
from wardpipe.phrases import listed
from wardpipe.pipeline.stages.error_covariance import ErrorCovariance
from wardpipe.pipeline.stages.scenario_histograms import Scenarios
from wardpipe.planning.plan_stage import Plans
from wardpipe.run.failures import BAD_INPUT
from wardpipe.run.wiring import Run
from wardpipe.staffing import Infeasible
from wardpipe.store.folders import check_folder
from wardpipe.store.publications import last_publication

_NOT_PUBLISHED = "The plan could not be published."


class Night:
    """One night's work and results. `STEPS`, at the end of this file, lists the work in order.

    A step that fails is recorded as a problem, and the steps that do not depend on it still run.
    """

    def __init__(self, run: Run, now: datetime | None = None) -> None:
        self.run, self.now = run, now or datetime.now(UTC)
        self.workspace, self.state = NightlyWorkspace.of(run.request), NightlyState()
        self.accepts = False  # whether to accept what the last night doubted
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.errors: list[Exception] = []
        self.census_ends: date | None = None  # known once the census has been read
        self.due: list[date] = []  # the origins to publish
        self.planning: date | None = None  # the newest of them, while nothing stands in its way
        self.outcome = CatchUpResult()
        self.written: list[Path] = []  # outlooks and rosters
        self.duty_counts: dict[str, object] | None = None
        self.status: Status | None = None  # known once it is over
        self._can_plan = self._is_latest_refreshed = False
        self._outlook: tuple[date, bool] | None = None  # its origin, and whether it was held
        self._pending, self._returned, self._lock = dict(STEPS), 0, ExitStack()

    def work(self, accept: bool = False) -> None:
        """Take all the steps left. `accept` accepts what the last night doubted, but no more."""
        self.accepts |= accept
        with closing(self):
            self.advance(list(STEPS)[-1])

    def advance(self, last: str) -> list[Problem]:
        """Take the steps left up to the named one, and return the problems not yet returned.

        Those of `start` wait for the next step, since the night goes on in spite of them.
        """
        while last in self._pending:
            self._pending.pop(next(iter(self._pending)))(self)
        if last == "start":
            return []
        new, self._returned = self.problems[self._returned :], len(self.problems)
        return new

    def give_up(self, problem: Problem) -> None:
        """Record a problem that stops the night's work from being tried. `work` then reports it."""
        self.problems.append(problem)
        self._pending = {name: STEPS[name] for name in ("start", "status") if name in self._pending}

    def close(self) -> None:
        """Let another night start, whether or not this one reached its end."""
        self._lock.close()

    @contextmanager
    def _attempt(
        self, failure: str, kind: Kind = "failed", may_name_staff: bool = False
    ) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if str(error) not in map(str, self.errors):  # one bad file may stop several steps
                self.errors.append(error)
                self.problems.append(Problem.of(error, failure, kind, may_name_staff))

    def _start(self) -> None:
        """Wait for any other night to end, and recall what the last one left."""
        check_folder(self.workspace.out)
        with self._attempt("The home could not be used."):
            self._lock.enter_context(self.workspace.lock())
        self.state = self.workspace.read_state()
        if self.accepts:
            self.state.accepted += self.state.doubted
        self._save_state(is_running=True)

    def _check_published(self) -> None:
        """Restore published files that were deleted, and report those that were edited."""
        self.state.doubted = []
        with self._attempt("The published files could not be checked."):
            copies = Copies(self.workspace)
            found = copies.inspect(self.state.accepted)
            copies.keep_new()
            if found.restored:
                self.notes.append(f"Restored, because it had gone: {listed(found.restored, 8)}.")
            if found.edited:
                self.state.doubted += found.edited
                detail = (
                    f"Move {listed(found.edited.values())} away to get the original back. "
                    f"To keep the edit, run: {accept_command(self.run.request)}"
                )
                self.problems.append(Problem.new("edited", "A published file was edited.", detail))

    def _read(self) -> None:
        """Read the settings, the census and the leave."""
        run = self.run
        with self._attempt("The settings could not be read."):
            run.today = self.now.astimezone(ZoneInfo(run.settings.schedule.timezone)).date()
            with self._attempt("The census could not be read."):
                self.census_ends = run.census.last_day
                with self._attempt("The leave file could not be read.", may_name_staff=True):
                    self._can_plan = run.known_rules is not None

    def _check_freshness(self) -> None:
        """Check that the census is neither out of date nor dated in the future."""
        if not self._can_plan:
            return
        freshness = self.run.stage(Freshness)
        if ahead := freshness.ends_in_the_future(self.run.today):
            self.problems.append(Problem.new("held", "Nothing was published.", ahead))
        elif not (fresh := freshness.on(self.run.today)).passed:
            self.problems.append(Problem.new("stale", "The census is out of date.", fresh.message))

    def _find_due(self) -> None:
        """Find the origins that are due, and check the newest counts before planning from them."""
        run = self.run
        if not self._can_plan or run.stage(Freshness).ends_in_the_future(run.today):
            return
        with self._attempt(_NOT_PUBLISHED):
            newest, publisher = run.census.last_day, run.stage(Publisher)
            if anomaly := older_export(self.workspace, self.state, newest, self.notes):
                self._hold([anomaly])
                return
            owed = [day for day in map(date.fromisoformat, self.state.owed) if day <= newest]
            if not (origins := sorted({*publisher.due().origins, *owed})):
                return
            run.check_plan(origins[-1:])
            due = [origin for origin in origins if origin >= run.scope.first_plan_origin]
            self.state.owed = list(map(str, due[:-1]))
            self._save_state(is_running=True)
            if due[-1] == newest:
                check, last = run.stage(PlausibilityCheck), baseline_before(self.workspace, newest)
                if not check.count_doubts(newest, last, self.state.accepted):
                    self.planning = newest
            self.due = due

    def _forecast(self) -> None:
        """Forecast from the newest origin, and from any earlier one whose errors it needs."""
        self._compute(lambda origins: self.run.stage(ErrorCovariance).prepare(origins))

    def _estimate_errors(self) -> None:
        """Estimate the covariance of the forecast's errors."""
        self._compute(lambda origins: self.run.stage(ErrorCovariance).refresh(origins))

    def _draw_scenarios(self) -> None:
        """Draw the scenarios of occupancy."""
        self._compute(lambda origins: self.run.stage(Scenarios).refresh(origins))

    def _plan(self) -> None:
        """Find the staffing plan of least expected cost."""
        self._compute(lambda origins: self.run.stage(Plans).refresh(origins))

    def _compute(self, refresh: Callable[[list[date]], object]) -> None:
        origin, self.planning = self.planning, None
        if origin is None:
            return
        with self._attempt(_NOT_PUBLISHED):
            try:
                refresh([origin])
            except Exception as error:
                # Rules may hold on other days. Any other fault would meet the missed nights too.
                self.due = self.due[:-1] if isinstance(error, Infeasible) else []
                raise
            self.planning = origin

    def _publish(self) -> None:
        """Publish the newest plan unless it is implausible, and then those of missed nights."""
        if not self.due:
            return
        with self._attempt(_NOT_PUBLISHED):
            run, outcome = self.run, self.outcome
            newest, check = run.census.last_day, run.stage(PlausibilityCheck)
            accepted = self.state.accepted
            catch_up(run.stage(Publisher), check, self.workspace, self.due, accepted, outcome)
            self.state.owed = []
            self.notes += outcome.left_out(before=newest)
            if newest in outcome.held:
                self._hold(outcome.held[newest])
            elif newest in outcome.refused:
                raise outcome.refused[newest]

    def _hold(self, anomalies: Sequence[Anomaly]) -> None:
        self.state.doubted += [cause for anomaly in anomalies for cause in anomaly.causes]
        self.problems.append(held_back(self.run.census.last_day, anomalies, self.run.request))

    @property
    def _sound_origin(self) -> date | None:
        """The newest published origin, if tonight's files still lead to its plan."""
        last = last_publication(self.workspace.published)
        is_sound = all(problem.kind not in ("held", "failed") for problem in self.problems)
        return last.origin if last and (is_sound or last.origin in self.outcome.published) else None

    def _fix_rosters(self) -> None:
        """Fix the roster of any period that has fallen due."""
        from wardpipe.rostering.roster_stage import Rosters

        with self._attempt("A roster that is due could not be fixed.", "outlook", True):
            if (origin := self._sound_origin) is not None:
                for fixed in self.run.stage(Rosters).fix_due(origin):
                    self.written.append(fixed.folder)
                    self.notes += [fixed.sentence] * bool(fixed.late_days)

    def _read_duty(self) -> None:
        """Apply the log of absences and moves to the published rotas."""
        from wardpipe.duty.stage import Duties

        if self._can_plan:
            with self._attempt("The duty could not be read.", "outlook", may_name_staff=True):
                self.duty_counts = self.run.stage(Duties).facts(self.run.census.last_day)

    def _advise(self) -> None:
        """Publish the outlook. A bad night's has the new absences and the last good counts."""
        from wardpipe.nightly.accepted_census import keep_accepted, standing_outlook
        from wardpipe.nightly.outlooks import publish_outlook

        run, workspace = self.run, self.workspace
        with self._attempt("The outlook could not be made.", "outlook", may_name_staff=True):
            if last_publication(workspace.published) is None:
                return
            if (sound := self._sound_origin) is not None:
                keep_accepted(run.census.until(sound), workspace)
            is_held = sound != self.census_ends
            result = standing_outlook(run, workspace, is_held=is_held)
            if folder := publish_outlook(
                result, result.outlook.origin, workspace.outlooks, self.now
            ):
                self.written.append(folder)
            self._outlook = result.outlook.origin, is_held
            if result.faults:
                summary = "Some changes could not be counted in the outlook."
                message = "\n".join([summary, *result.faults])
                self.problems.append(Problem("outlook", summary, message, BAD_INPUT, True))

    def _refresh_latest(self) -> None:
        """Put the newest good plan, the outlook and the duty in latest/."""
        from wardpipe.nightly.duty_pages import NightsOutlook, refresh_after_night

        with self._attempt("latest/ could not be brought up to date."):
            Copies(self.workspace).keep_new()
            try:
                outlook = NightsOutlook(self.now, *self._outlook or ())
                self.notes += refresh_after_night(self.run, self.workspace, outlook)
            except InputError as error:  # which is raised only once the rest is in place
                self._is_latest_refreshed = True
                is_duty_reported = self._can_plan and self.duty_counts is None
                if isinstance(error, LatestIncomplete) or not is_duty_reported:
                    raise
            self._is_latest_refreshed = True

    def _back_up(self) -> None:
        """Back up the log, which is the one thing that cannot be computed again."""
        with self._attempt("The log could not be backed up."):
            back_up(self.workspace.home, self.now.date())

    def _conclude(self) -> None:
        """Write status.json and the index page, and send alerts even if nothing can be written."""
        self._report()
        config, origin = self.run.request.config, self._status().origin
        if notes := alert(config, self.problems, self.state.told, origin):
            self.notes += notes
            self._report()
        self.status = self._status()
        self._save_state(is_running=False)
        self.close()

    def _report(self) -> None:
        with self._attempt("The index page could not be written."):
            write_index(self.workspace, self._status())
        with self._attempt("status.json could not be written."):
            write_status(self.workspace.out, self._status())

    def _status(self) -> Status:
        origin, outlook_origin = origins_in_latest(self.workspace, self._is_latest_refreshed)
        folders = (*self.outcome.published.values(), *self.written)
        return Status(
            ok=not self.problems,
            origin=origin,
            checked_at=self.now.isoformat(timespec="seconds"),
            problems=[problem.message for problem in self.problems],
            kinds=[problem.kind for problem in self.problems],
            census_ends=str(self.census_ends) if self.census_ends else None,
            outlook_origin=outlook_origin,
            published=[f"{folder.parent.name}/{folder.name}" for folder in folders],
            notes=list(self.notes),
        )

    def _save_state(self, is_running: bool) -> None:
        """Save the state if possible. Other steps report a full disk, and alerts must still go."""
        with suppress(OSError):
            self.workspace.write_state(replace(self.state, is_running=is_running))


# The UI shows each of these as a step of the job `night`, described by its docstring.
STEPS: dict[str, Callable[[Night], None]] = {
    "start": Night._start,
    "published_files": Night._check_published,
    "census": Night._read,
    "freshness": Night._check_freshness,
    "due_origins": Night._find_due,
    "forecast": Night._forecast,
    "error_covariance": Night._estimate_errors,
    "scenarios": Night._draw_scenarios,
    "staffing_plan": Night._plan,
    "published_plan": Night._publish,
    "roster": Night._fix_rosters,
    "duty": Night._read_duty,
    "outlook": Night._advise,
    "latest": Night._refresh_latest,
    "log_backup": Night._back_up,
    "status": Night._conclude,
}
