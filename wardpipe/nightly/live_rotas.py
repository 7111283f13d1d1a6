"""Each published period as it stands now, with its gaps against the roster."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from wardpipe.errors import InputError
from wardpipe.pipeline.stages.next_counts import NextCounts
from wardpipe.reports.words import short_date
from wardpipe.rostering.instance_builder import instance_of, provenance_of
from wardpipe.rostering.people import Wish, headcount
from wardpipe.rostering.period_choice import roster_beside
from wardpipe.rostering.periods import Period
from wardpipe.rostering.published_rotas import in_force
from wardpipe.rostering.report.tables import unfilled_frame
from wardpipe.rostering.report.words import cover_notes
from wardpipe.rostering.result import RotaResult
from wardpipe.rostering.roster import UNKNOWN, Roster, first_known
from wardpipe.rostering.roster_stage import Rosters
from wardpipe.rostering.rota import Rota
from wardpipe.rostering.starting_point import StartingPoint
from wardpipe.run.wiring import Run
from wardpipe.uncertainty.histogram import Histogram

_OPEN_SHIFTS = [
    *("date", "ward", "shift", "grade", "nurses"),
    *("under_minimum", "shortage_probability", "declined"),
]


@dataclass(frozen=True)
class LiveRota:
    result: RotaResult
    has_risks: bool  # false if the census could not be read, so no chance of a shortage is known


def live_rotas(run: Run) -> list[LiveRota]:
    """Return each period that is not over, in order. If all are, return the last."""
    book = run.duty_book
    versions = in_force(book.rotas.records())
    since = min(book.today, max(versions, default=date.min))
    periods = sorted({record.period for day, record in versions.items() if day >= since})
    forecast = _forecast(run, periods[-1].last) if periods else None
    return [_live(run, period, forecast) for period in periods]


def bank_list(run: Run, rotas: Sequence[LiveRota]) -> pd.DataFrame:
    """Return the unfilled places from today on, with the sources that have said no to each."""
    tables = [
        unfilled_frame(each.result.rota).assign(
            **{} if each.has_risks else {"shortage_probability": np.nan}
        )
        for each in rotas
    ]
    if not (tables := [table for table in tables if len(table)]):
        return pd.DataFrame(columns=_OPEN_SHIFTS)
    table = pd.concat(tables, ignore_index=True)
    days = rotas[0].result.rota.instance.days[0], rotas[-1].result.rota.instance.days[-1]
    declined: dict[tuple[str, str, str], list[str]] = {}
    for day, shift, ward, source in sorted(run.duty_book.sheet(*days).declined):
        declined.setdefault((str(day), ward, shift), []).append(source)
    places = zip(table["date"], table["ward"], table["shift"], strict=True)
    return table.assign(declined=["; ".join(declined.get(place, ())) for place in places])


def _live(run: Run, period: Period, forecast: tuple[date, Histogram] | None) -> LiveRota:
    book = run.duty_book
    current = book.period_duty(period)
    assert current.version is not None
    start = StartingPoint.of(current, book.staff, run.settings.grade_names)
    roster, notes = _roster(run, start)
    first = min(max(period.first, book.today), period.last)
    days = (period.last - first).days + 1
    occupancy = Histogram.certain(np.zeros((days, len(roster.wards)), dtype=np.int64))
    if has_risks := forecast is not None and forecast[0] <= first:
        assert forecast is not None
        # If the census already has today's count, tomorrow's forecast stands in for it.
        ahead = np.arange((first - forecast[0]).days - 1, (period.last - forecast[0]).days).clip(0)
        occupancy = Histogram(forecast[1].values[ahead], forecast[1].counts[ahead])
    wishes: Sequence[Wish] = ()
    with suppress(InputError, OSError):  # the command that makes a rota says what is wrong
        wishes = run.staff_files.requests(period.days)[0]
    instance = instance_of(start, run.settings, roster, occupancy, wishes)
    sheet = book.sheet(period.first, period.last)
    rota = Rota(instance, tuple(start.standing))
    result = RotaResult(
        rota,
        book.census_ends or current.version.origin,
        [f"It is version {current.version.folder.name[1:]} of the rota, with the log applied."],
        [*sheet.notes, *notes, *cover_notes(rota)],
        (),
        is_example=run.is_example,
        given_leave=start.own_leave,
        is_live=True,
        as_of=_as_of(run),
        provenance=provenance_of(rota, start),
    )
    return LiveRota(result, has_risks)


def _roster(run: Run, start: StartingPoint) -> tuple[Roster, list[str]]:
    """Return the roster that the outlook uses, and where it has none the rota's own."""
    places, days, notes = run.known_places, start.current.period.days, []
    wards = run.duty_book.wards
    with suppress(InputError, OSError):
        wards = run.scope.wards(run.census.last_day)
    axes = days, wards, places.shifts, places.grades
    nurses = np.full([len(axis) for axis in axes], UNKNOWN)
    try:
        nurses = run.stage(Rosters).known(run.census.last_day, days).roster.nurses
    except (InputError, OSError):
        notes.append(
            "The census or the roster cannot be read, so the gaps are against the roster that "
            "this rota was made for."
        )
    with suppress(InputError):
        assert start.current.version is not None
        if (nurses == UNKNOWN).any() and (
            own := roster_beside(start.current.version.folder, places)
        ):
            nurses = first_known(nurses, own.on(days, wards))
    return Roster(*axes, first_known(nurses, headcount(start.filled, *axes))), notes


def _forecast(run: Run, last: date) -> tuple[date, Histogram] | None:
    """Return the outlook's forecast up to a day, with its origin. It needs no fitted model."""
    with suppress(InputError, OSError):
        origin, stage = run.census.last_day, run.stage(NextCounts)
        if 0 < (days := (last - origin).days) <= run.scope.horizon:
            every, columns = (
                stage.after(origin, days),
                stage.columns(origin, run.scope.wards(origin)),
            )
            return origin, Histogram(every.values[:, columns], every.counts[:, columns])
    return None


def _as_of(run: Run) -> str:
    if not (entries := run.duty_book.entries(last=1)):
        return "The duty as it stands. Nothing has been recorded yet."
    at = entries[0].at.astimezone(ZoneInfo(run.settings.schedule.timezone))
    when = f"{short_date(at.date())} at {at:%H:%M}"
    return f"The duty as it stands, up to event {entries[0].number}, recorded on {when}."
