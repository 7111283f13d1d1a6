"""Counting the rows of the changes file on top of the duty, so that no fact counts twice."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from wardpipe.arrays import Ints
from wardpipe.duty.sheet import DutySheet
from wardpipe.names import name_key
from wardpipe.rostering.people import Duty
from wardpipe.rostering.readers.changes import Change
from wardpipe.rostering.readers.places import Places
from wardpipe.rostering.roster import UNKNOWN, Roster

Cell = tuple[int, int, int, int]  # a day, a ward, a shift and a grade


class Changes:
    """What some rows of the changes file come to. Arrays are [day, ward, shift, grade].

    A row with a name is about that person. It is not counted where the duty already has them off,
    or on that shift, and an absence counts only on the days that they were due to work. Nor is
    someone extra whom the log has off. The duty itself takes staff off whom a row names as absent,
    so what is left here is mostly nameless.
    """

    def __init__(self, rows: Sequence[Change], duty: Roster, sheet: DutySheet) -> None:
        """Count the rows against `duty`, the nurses who would be on if the file were empty."""
        self.absent, self.extra, self.observations = np.zeros((3, *duty.nurses.shape), np.int64)
        self.nameless: Ints = np.zeros_like(self.absent)  # the absences of nobody in particular
        self.has_observations = np.zeros(duty.nurses.shape[:2], dtype=np.bool_)  # even if none
        self.away: set[tuple[str, date]] = set()  # named staff who are absent
        self.busy: dict[tuple[str, date], str] = {}  # the ward of each named extra shift
        self.faults: list[str] = []  # a message for each row that could not be counted
        self.notes: list[str] = []
        self._duty, self._sheet = duty, sheet
        self._wards = {ward: place for place, ward in enumerate(duty.wards)}

        days = duty.days
        rows = [r for r in rows if r.ward in self._wards and r.first <= days[-1]]
        rows = [row for row in rows if row.last >= days[0]]
        for row in rows:
            self._add_observations(row)
            self._add_extra(row)
        for row in (row for row in rows if row.absent):  # last, as extra staff can be absent too
            self._add_absence(row)

    @property
    def on_duty(self) -> Ints:
        """The nurses on duty: those of the duty, less the absent, plus the extra."""
        nurses = self._duty.nurses
        return np.where(nurses == UNKNOWN, UNKNOWN, nurses - self.absent + self.extra)

    def _add_observations(self, row: Change) -> None:
        """An observation with no shift lasts all day, and with no grade takes the most junior."""
        if row.observations is not None:
            at = self._days(row), self._wards[row.ward]
            shifts = slice(None) if row.shift is None else row.shift
            self.observations[*at, shifts, -1 if row.grade is None else row.grade] += (
                row.observations
            )
            self.has_observations[at] = True

    def _add_extra(self, row: Change) -> None:
        for cell in self._cells(row) if row.extra else ():
            day, count = self._duty.days[cell[0]], row.extra
            if name := self._person(row):
                duty = self._sheet.shift_of(name, day)
                is_on = duty and (duty.ward, duty.shift) == (row.ward, self._duty.shifts[cell[2]])
                is_off = self._sheet.absence_of(name, day) is not None
                count -= bool(is_on or is_off)
                self.busy |= {} if is_off else {(name, day): row.ward}
            self.extra[cell] += count

    def _add_absence(self, row: Change) -> None:
        too_many, unmatched, name = [], [], self._person(row)
        for cell in self._cells(row):
            day, count = self._duty.days[cell[0]], row.absent
            is_back = (name, day) in self._sheet.replay.worked_leave  # the log knows better
            if name and (is_back or self._takes_off(name, row, cell)):
                count -= 1
            elif row.name and self._sheet.has_rota(day, row.ward):
                unmatched.append(day)
            if name and not is_back:
                self.away.add((name, day))
            nurses = self._duty.nurses[cell]
            if nurses != UNKNOWN and self.absent[cell] + count > nurses + self.extra[cell]:
                too_many.append((cell, int(self.absent[cell]) + count))
            else:
                self.absent[cell] += count
                self.nameless[cell] += count
        if too_many:
            self.faults.append(self._too_many(row, *too_many[0]))
        if unmatched:
            self.notes.append(
                f"{row.where}: the rota does not have that person on that shift on {unmatched[0]}, "
                "so it counts as an absence with no name. Check the name and the shift."
            )

    def _takes_off(self, name: str, row: Change, cell: Cell) -> bool:
        """Count a named person's absence on one day, and return whether that has settled it."""
        sheet, day = self._sheet, self._duty.days[cell[0]]
        if (name, day) in self.away:
            return True
        if not sheet.has_rota(day, row.ward):
            return False  # an absence in the log has no shift to take them off, so this one counts
        is_range, shift = row.first < row.last, self._duty.shifts[cell[2]]
        if sheet.is_off_by_changes(name, day):
            replay = sheet.replay
            if missed := replay.shifts.get((name, day)):
                return is_range or missed.shift == shift
            # With no shift to miss, one day's row is a slip unless the rota was made around it.
            return is_range or (name, day) in replay.provenances[replay.version_on[day]].unrostered
        if (duty := sheet.shift_of(name, day)) is None:
            return is_range or sheet.is_off(name, day)
        if duty.shift != shift and not is_range:
            return False
        has_moved = duty.ward != row.ward and self.busy.get((name, day)) == duty.ward
        if not has_moved and (own := self._cell_of(duty, cell[0])):
            self.absent[own] += self.absent[own] < self._duty.nurses[own] + self.extra[own]
        return True

    def _cell_of(self, duty: Duty, day: int) -> Cell | None:
        """Return where a person's shift is counted as cover, if it is."""
        nurse, roster = self._sheet.nurses.get(duty.name), self._duty
        if (nurse and nurse.is_supernumerary) or duty.ward not in self._wards:
            return None
        shift, grade = roster.shifts.index(duty.shift), roster.grades.index(duty.grade)
        return day, self._wards[duty.ward], shift, grade

    def _person(self, row: Change) -> str | None:
        """Return the row's name as the duty spells it, or None if it has no such person."""
        if not row.name:
            return None
        temporary = (name for name, _ in self._sheet.temporary)
        same = (name for name in temporary if name_key(name) == name_key(row.name))
        return self._sheet.find(row.name) or next(same, None)

    def _days(self, row: Change) -> list[int]:
        return [place for place, day in enumerate(self._duty.days) if row.is_on(day)]

    def _cells(self, row: Change) -> list[Cell]:
        # The reader requires both of a row with absent or extra nurses.
        assert row.shift is not None
        assert row.grade is not None
        return [(day, self._wards[row.ward], row.shift, row.grade) for day in self._days(row)]

    def _too_many(self, row: Change, cell: Cell, absent: int) -> str:
        duty, (day, _, shift, grade) = self._duty, cell
        place = Places({}, duty.shifts, duty.grades).named(row.ward, shift, grade)
        extra = f" and {self.extra[cell]} extra" if self.extra[cell] else ""
        has, cure = "rostered", "Lower the number, or correct the roster."
        where = duty.days[day], row.ward, duty.shifts[shift], duty.grades[grade]
        if any((d.day, d.ward, d.shift, d.grade) == where for d in self._sheet.missed):
            has, cure = "left on duty", "If it is someone who is already off, add their name."
        return (
            f"{row.where}: this makes {absent} absent from {place} on {duty.days[day]}, which has "
            f"only {duty.nurses[cell]} {has}{extra}. {cure}"
        )
