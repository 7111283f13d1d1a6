"""From a starting point to the search's instance, and from a rota to its provenance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from wardpipe.rostering.instance import RotaInstance
from wardpipe.rostering.people import Pin, Wish
from wardpipe.rostering.period_duty import by_slot, credited, slots_of, within
from wardpipe.rostering.provenance import Identity, Provenance, tag
from wardpipe.rostering.roster import Roster
from wardpipe.rostering.rota import Rota
from wardpipe.rostering.shift_times import ShiftTimes
from wardpipe.rostering.skills import skill_minimums
from wardpipe.rostering.starting_point import StartingPoint
from wardpipe.settings import Settings
from wardpipe.staffing.figures import Figures
from wardpipe.staffing.rules import Rules
from wardpipe.uncertainty.histogram import Histogram

_DAY = timedelta(days=1)


def instance_of(
    start: StartingPoint,
    settings: Settings,
    roster: Roster,
    occupancy: Histogram,
    wishes: Sequence[Wish] = (),
    pins: Sequence[Pin] = (),
    frozen_until: date | None = None,
) -> RotaInstance:
    """Return the instance, in which what people have chosen by hand or in the log must stay."""
    current, times = start.current, ShiftTimes.of(settings)
    chosen = {*current.recorded, *((change.name, change.day) for change in start.edits)}
    standing = by_slot(start.standing)
    own_pins = [
        Pin(duty.name, duty.day, duty.shift, duty.ward)
        for slot, duty in standing.items()
        if slot in chosen and duty.name in start.nurses
    ]
    closed = Rules(settings).ceiling(roster.days, roster.wards) == 0
    staffing, is_open = current.staffing(roster), ~closed[..., None, None]
    instance = RotaInstance(
        roster=roster,
        closed=closed,
        figures=Figures.of(settings, roster.wards),
        occupancy=occupancy,
        times=times,
        settings=settings.rota,
        staff=list(start.nurses.values()),
        leave=credited(start.leave, start.shifts, start.planned_away, times),
        wishes=wishes,
        around=current.around,
        pins=[*(pin for pin in pins if (pin.name, pin.day) not in chosen), *own_pins],
        skills=skill_minimums(settings, roster.wards),
        temporary=start.temporary,
        earlier_hours=current.earlier_hours,
        full_time_hours=settings.staffing.full_time_hours,
        observations=staffing.observations * is_open,
        unnamed=staffing.unnamed * is_open,
    )
    if start.is_fresh:
        return instance
    # A mend must not hand back a shift that was given up. A day that is pinned off also rules out
    # the night before, so someone who works that night has their whole line left alone instead.
    eves = {(name, day): standing.get((name, day - _DAY)) for name, day in start.given_up}
    left_alone = {name for (name, _), eve in eves.items() if eve and eve.shift in times.nights}
    days_off = [Pin(name, day, None) for name, day in sorted(eves) if name not in left_alone]
    by_the_log = (*current.recorded, *current.freed, *current.worked_leave)
    return replace(
        instance,
        kept=start.standing,
        pins=[*instance.pins, *days_off],
        published=[*start.standing, *start.temporary, *start.vacated(start.standing)],
        frozen_until=frozen_until,
        waived={standing[slot] for slot in by_the_log if slot in standing},
        missed={duty.name for duty in start.missed} | left_alone,
        to_roster=start.to_roster,
    )


def provenance_of(
    rota: Rota, start: StartingPoint, keys: Mapping[str, str] | None = None
) -> Provenance:
    """Return what must be kept with a rota. `keys` are those of calendars in no published rota."""
    current, now = start.current, by_slot([*rota.duties, *start.temporary])
    given = by_slot([*current.ever_given, *start.withdrawn, *start.missed])
    withdrawn = [duty for slot, duty in given.items() if slot not in now]
    was_searched = rota.effort is not None
    away = slots_of(start.leave)
    by_the_log = slots_of(within(current.absent, current.period))
    by_a_file = slots_of(current.leave) | slots_of(start.own_leave)
    people = {**current.provenance.people, **current.people}
    named = {*start.nurses, *(duty.name for duty in (*rota.duties, *withdrawn))}
    return Provenance(
        period=current.period,
        duties=rota.duties,
        temporary=tuple(start.temporary),
        missed=() if start.is_fresh else tuple(start.missed),
        vacated=() if start.is_fresh else tuple(start.vacated(rota.duties)),
        withdrawn=tuple(sorted(withdrawn)),
        unrostered=tuple(
            sorted(
                slot
                for slot in start.planned_away
                if slot[1] in current.period and (slot in away or not was_searched)
            )
        ),
        absent=tuple(sorted(by_the_log.intersection(start.planned_away) - by_a_file)),
        given_up=() if start.is_fresh else tuple(sorted(start.given_up)),
        waiting=() if was_searched else tuple(sorted(start.to_roster)),
        people={name: _with_key(name, people.get(name), keys or {}) for name in sorted(named)},
        follows=current.digest,
        event=current.event,
        event_id=current.event_id,
        includes=current.includes,
        was_mended=was_searched or start.was_mended,
    )


def _with_key(name: str, known: Identity | None, keys: Mapping[str, str]) -> Identity:
    identity = known or Identity("")
    return identity._replace(key=identity.key or keys.get(name) or tag(name))
