"""The people behind the numbers: who is on, who could be moved, and who could work extra."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

from wardpipe.advice.assignment import Mover, ShiftStaff
from wardpipe.arrays import Ints
from wardpipe.duty.changes import Changes
from wardpipe.duty.sheet import DutySheet
from wardpipe.rostering.people import Duty, Nurse
from wardpipe.rostering.roster import Roster

_TIMES = {1: "once", 2: "twice"}


@dataclass(frozen=True)
class Candidate:
    """Someone who could fill a place without breaking a rule."""

    name: str
    how: Literal["move", "extra"]
    ward: str  # the one that they would leave, or for an extra shift their own
    note: str  # as in "owes 12 h" or "has restraint", or empty


@dataclass(frozen=True, eq=False)
class Workforce:
    """The duty's people along an outlook's axes. With no rota, it names nobody.

    Whether someone may work a shift is the duty's own check, so everyone named can be recorded.
    """

    sheet: DutySheet
    roster: Roster  # only its axes are read
    changes: Changes
    skill_minimums: Mapping[str, Ints]  # [ward, shift]

    def names(self, day: int, ward: int, shift: int) -> tuple[str, ...]:
        """Return those who are a ward's cover on a shift, the most senior first."""
        duties = self._on.get((day, shift), {}).get(ward, ())
        return tuple(
            d.name for d in sorted(duties, key=lambda d: self.roster.grades.index(d.grade))
        )

    def lacking_skills(self, day: int, ward: int, shift: int) -> dict[str, int]:
        """Return how many more people with each skill a shift needs, where a rota says."""
        if not self.sheet.has_rota(self.roster.days[day], self.roster.wards[ward]):
            return {}
        return {skill: -n for skill, n in self._spare_skills(day, ward, shift).items() if n < 0}

    def has_nameless_absence(self, day: int, ward: int, shift: int, grade: int) -> bool:
        return bool(self.changes.nameless[day, ward, shift, grade])

    def staff(self) -> dict[tuple[int, int], ShiftStaff]:
        """Return who could be moved, for each day and shift on which a rota has any ward."""
        roster = self.roster
        days = [t for t, day in enumerate(roster.days) if self._has_rota(day)]
        return {(t, s): self._staff_of(t, s) for t in days for s in range(len(roster.shifts))}

    def for_move(self, names: Sequence[str], day: int, giver: int) -> tuple[Candidate, ...]:
        """Return the people of an advised move, each with how often they were moved of late."""
        moves, ward = self._moves[day], self.roster.wards[giver]
        return tuple(Candidate(name, "move", ward, _moved(moves[name])) for name in names)

    def for_extra_shift(self, day: int, ward: int, shift: int, grade: int) -> tuple[Candidate, ...]:
        """Return who could legally work a shift on top of their own, those who owe hours first.

        They are of that grade. Only if there are none are they of the nearest grade above it.
        Each one's note gives any skill of theirs that the shift lacks.
        """
        when, where = self.roster.days[day], self.roster.wards[ward]
        if not self.sheet.has_rota(when, where):
            return ()
        for name in reversed(self.roster.grades[: grade + 1]):
            free = (n for n in self._pool.get((where, name), ()) if self._is_free(n, when))
            able = [n for n in free if self._can_work(n.name, day, shift, ward)]
            if able:
                lacking = self.lacking_skills(day, ward, shift).keys()
                return tuple(self._extra(nurse, lacking & nurse.skills) for nurse in able)
        return ()

    def _staff_of(self, day: int, shift: int) -> ShiftStaff:
        roster, when, movers = self.roster, self.roster.days[day], []
        spare: dict[tuple[int, str], int] = {}
        for ward in self._on.get((day, shift), {}):
            spare |= {(ward, s): max(n, 0) for s, n in self._spare_skills(day, ward, shift).items()}
            nurses = self._nurses_on(day, ward, shift)
            # The duty does not know where the changes file has put someone.
            for nurse in (n for n in nurses if (n.name, when) not in self.changes.busy):
                allowed = {self._wards.get(name) for name in (nurse.ward, *nurse.other_wards)}
                others = (to for to in allowed if to is not None and to != ward)
                may_go = frozenset(
                    to for to in others if self._can_work(nurse.name, day, shift, to)
                )
                if may_go:
                    grade = roster.grades.index(nurse.grade)
                    movers.append(Mover(nurse.name, ward, grade, may_go, nurse.skills))
        moved, of_late = self.sheet.moved, self._moves[day]
        movers.sort(key=lambda m: ((m.name, when) in moved, of_late[m.name], m.name))
        return ShiftStaff(movers, spare)

    def _spare_skills(self, day: int, ward: int, shift: int) -> dict[str, int]:
        """Return how many holders of each skill a shift can spare, or below zero lacks."""
        nurses = self._nurses_on(day, ward, shift)
        return {
            skill: sum(skill in nurse.skills for nurse in nurses) - int(least[ward, shift])
            for skill, least in self.skill_minimums.items()
            if least[ward, shift]
        }

    def _nurses_on(self, day: int, ward: int, shift: int) -> list[Nurse]:
        """Return the ward's cover who are on the staff list, as temporary staff are not."""
        duties = self._on.get((day, shift), {}).get(ward, ())
        return [nurse for duty in duties if (nurse := self.sheet.nurses.get(duty.name))]

    def _is_free(self, nurse: Nurse, day: date) -> bool:
        """The duty cannot check rest around a shift that only the changes file has."""
        near = (day + timedelta(days=offset) for offset in (-1, 0, 1))
        return (
            self.sheet.shift_of(nurse.name, day) is None
            and (nurse.name, day) not in self.changes.away
            and not any((nurse.name, each) in self.changes.busy for each in near)
        )

    def _can_work(self, name: str, day: int, shift: int, ward: int) -> bool:
        roster = self.roster
        return self.sheet.can_work(name, roster.days[day], roster.shifts[shift], roster.wards[ward])

    def _has_rota(self, day: date) -> bool:
        return any(self.sheet.has_rota(day, ward) for ward in self.roster.wards)

    def _extra(self, nurse: Nurse, wanted_skills: set[str]) -> Candidate:
        owed = round(-self.sheet.balances.get(nurse.name, 0))
        notes = [f"owes {owed} h"] * (owed > 0) + [f"has {s}" for s in sorted(wanted_skills)]
        return Candidate(nurse.name, "extra", nurse.ward, ", ".join(notes))

    @cached_property
    def _on(self) -> dict[tuple[int, int], dict[int, list[Duty]]]:
        """Those in cover, by day and shift and then by ward."""
        found: dict[tuple[int, int], dict[int, list[Duty]]] = defaultdict(lambda: defaultdict(list))
        days = {day: place for place, day in enumerate(self.roster.days)}
        for duty in self.sheet.duties:
            nurse = self.sheet.nurses.get(duty.name)
            is_cover = not (nurse and nurse.is_supernumerary)
            is_in = (duty.name, duty.day) not in self.changes.away or (
                self.changes.busy.get((duty.name, duty.day)) == duty.ward
            )
            if is_cover and is_in and duty.day in days and duty.ward in self._wards:
                at = days[duty.day], self.roster.shifts.index(duty.shift)
                found[at][self._wards[duty.ward]].append(duty)
        return dict(found)

    @cached_property
    def _pool(self) -> dict[tuple[str, str], list[Nurse]]:
        """Who may work on each ward, by ward and grade, from the one who owes most hours."""
        found, balances = defaultdict(list), self.sheet.balances
        for nurse in sorted(self.sheet.nurses.values(), key=lambda n: balances.get(n.name, 0)):
            for ward in () if nurse.is_supernumerary else {nurse.ward, *nurse.other_wards}:
                found[ward, nurse.grade].append(nurse)
        return dict(found)

    @cached_property
    def _moves(self) -> list[Counter[str]]:
        """For each day, how often each person was moved in the four weeks before it."""
        return [self.sheet.moves_before(day) for day in self.roster.days]

    @cached_property
    def _wards(self) -> dict[str, int]:
        return {ward: place for place, ward in enumerate(self.roster.wards)}


def _moved(times: int) -> str:
    return f"moved {_TIMES.get(times, f'{times} times')} in 4 weeks" if times else ""
