"""One line for each ward and shift: its patients, who is on, and whether that is enough."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

import numpy as np

from wardpipe.advice.candidates import Workforce
from wardpipe.advice.outlook import AT_RISK, LIKELY, Outlook
from wardpipe.advice.report.words import capitalised, likely, nurses_from, shift_name, short_of
from wardpipe.arrays import Floats, Ints
from wardpipe.phrases import counted, listed
from wardpipe.reports.words import short_date

Level = Literal["under", "short", "tight", "enough", "unknown", "closed"]
LEVELS: tuple[Level, ...] = get_args(Level)  # the worst first

_MOST_WARDS = 8  # named in one sentence


@dataclass(frozen=True)
class Cover:
    """A ward's nurses on one shift, and whether they are enough."""

    staff: str  # as in "1 registered, 2 support"; it never includes a booking
    booked: str  # as in "1 support asked of bank", or empty
    verdict: str
    level: Level


@dataclass(frozen=True)
class Line:
    day: date
    ward: str
    shift: str
    patients: int  # at the last census
    observations: int
    names: tuple[str, ...]  # of those on duty, where a rota says
    skills: str  # as in "Lacks 1 with restraint", or empty
    now: Cover
    after: Cover | None  # None if the advice changes nothing here


@dataclass(frozen=True)
class WardLines:
    ward: str
    level: Level  # of its worst shift that is not over, as things stand now
    lines: Sequence[Line]


@dataclass(frozen=True, eq=False)
class Lines:
    """Puts an outlook's cover into words. Days, wards and shifts are given by their indices."""

    outlook: Outlook
    workforce: Workforce

    def wards(self, day: int) -> list[WardLines]:
        """Return every ward's lines for a day, with the worst ward first."""
        outlook, ranked = self.outlook, []
        ahead = ~outlook.problem.settled.is_over[day]
        ahead |= ~ahead.any()
        under = outlook.under_before[day][:, ahead].max(axis=1)
        chance = np.nan_to_num(outlook.chance_before[day][:, ahead]).max(axis=(1, 2))
        for ward, name in enumerate(outlook.roster.wards):
            lines = self.of_ward(day, ward)
            level = min(LEVELS.index(lines[shift].now.level) for shift in np.flatnonzero(ahead))
            order = level, (-under[ward]).tolist(), -chance[ward] * (chance[ward] >= AT_RISK)
            ranked.append((order, WardLines(name, LEVELS[level], lines)))
        return [each for _, each in sorted(ranked, key=lambda pair: pair[0])]

    def of_ward(self, day: int, ward: int) -> list[Line]:
        """Return a ward's line for each shift of a day."""
        outlook, problem, lines = self.outlook, self.outlook.problem, []
        roster, change = outlook.roster, outlook.advice.change
        for shift, name in enumerate(roster.shifts):
            at = day, ward, shift
            is_changed = change.moved[at].any() or change.booked[at].any()
            skills = [f"{n} with {s}" for s, n in self.workforce.lacking_skills(*at).items()]
            lines.append(
                Line(
                    roster.days[day],
                    roster.wards[ward],
                    name,
                    int(problem.last_counts[ward]),
                    int(problem.observations[at].sum()),
                    self.workforce.names(*at),
                    f"Lacks {listed(skills)}" * (bool(skills) and not problem.closed[day, ward]),
                    self.now(*at),
                    self.after(*at) if is_changed else None,
                )
            )
        return lines

    def now(self, day: int, ward: int, shift: int) -> Cover:
        """Return the cover that those on duty give."""
        outlook, at = self.outlook, (day, ward, shift)
        is_known, nurses = outlook.problem.known[day, ward], outlook.problem.on_duty[at]
        if outlook.problem.closed[day, ward]:
            return Cover(self._staff(nurses) * bool(nurses.sum() > 0), "", "Closed", "closed")
        if not is_known:
            return Cover(
                "", "", f"No roster. It needs {self._staff(outlook.needed[at])}", "unknown"
            )
        verdict = self._verdict(nurses, outlook.under_before[at], outlook.chance_before[at])
        return Cover(self._staff(nurses), "", *verdict)

    def after(self, day: int, ward: int, shift: int) -> Cover:
        """Return the cover once the advice is followed."""
        outlook, at = self.outlook, (day, ward, shift)
        nurses, grades = outlook.after_moves[at], outlook.roster.grades
        if outlook.problem.closed[day, ward]:
            return Cover(self._staff(nurses), "", "Closed", "closed")
        asked = zip(outlook.advice.change.booked[at], outlook.problem.options.sources, strict=True)
        booked = ", ".join(
            f"{count} {f'{grades[source.grade]} ' * (len(grades) > 1)}asked of {source.name}"
            for count, source in asked
            if count
        )
        verdict, level = self._verdict(nurses, outlook.under_after[at], outlook.chance_after[at])
        if booked and level == "enough":
            verdict += " if the booking is filled"
        return Cover(self._staff(nurses), booked, verdict, level)

    def alarms(self, day: int) -> list[str]:
        """Return a sentence for each way in which wards are under a minimum, the gravest first."""
        outlook, groups = self.outlook, defaultdict(list)
        under = outlook.under_before[day] * outlook.is_ahead[day, ..., None]
        for ward, shift in np.argwhere(under.any(axis=-1)).tolist():
            lack = self._lack(outlook.problem.on_duty[day, ward, shift], under[ward, shift])
            groups[lack, shift].append(outlook.roster.wards[ward])
        sentences = []
        for lack, shift in sorted(groups, key=lambda key: (key[0].gravity, key[1])):
            wards, when = groups[lack, shift], shift_name(outlook.roster, shift)
            sentence = f"{listed(wards, _MOST_WARDS)} {lack.said_of(len(wards))}"
            sentence += f" on the {when}" * bool(when)
            sentence += f" on {short_date(outlook.roster.days[day])}" * (day != outlook.opening)
            sentences.append(f"{sentence}.")
        return sentences

    def lack(self, day: int, ward: int, shift: int, grade: int) -> str:
        """Return a sentence on why a ward needs a grade for a minimum, or nothing if it does not.

        Where a more senior grade is under its minimum too, that has a sentence of its own.
        """
        outlook, at = self.outlook, (day, ward, shift)
        name, under = outlook.roster.wards[ward], outlook.under_before[at]
        if under[:grade].any() and under[grade]:
            nurses = nurses_from(outlook.roster, int(under[grade]), grade)
            return f"{name} is {nurses} under its minimum in all."
        if not under.any():
            return ""
        return f"{name} {self._lack(outlook.problem.on_duty[at], under).said_of(1)}."

    def _lack(self, nurses: Ints, under: Ints) -> "_Lack":
        """Return the gravest lack: no nurse at all, or else that of the most senior grade."""
        grade = int(np.flatnonzero(under)[-1 if not nurses.any() else 0])
        count = int(under[grade]) if nurses[: grade + 1].any() else 0
        gravity = bool(count), bool(nurses.any()), grade, -count
        return _Lack(nurses_from(self.outlook.roster, count, grade), not count, gravity)

    def _verdict(self, nurses: Ints, under: Ints, chance: Floats) -> tuple[str, Level]:
        if under.any():
            lack = self._lack(nurses, under)
            return capitalised(lack.nurses) + " under the minimum" * (not lack.has_none), "under"
        grade = int(chance.argmax())
        risk = f"{short_of(self.outlook.roster, grade)} ({likely(chance[grade])})"
        if chance[grade] >= LIKELY:
            return f"Likely {risk}", "short"
        return (f"May be {risk}", "tight") if chance[grade] >= AT_RISK else ("Enough", "enough")

    def _staff(self, nurses: Ints) -> str:
        grades = self.outlook.roster.grades
        if len(grades) == 1:
            return counted(int(nurses[0]), "nurse")
        return ", ".join(f"{count} {grade}" for count, grade in zip(nurses, grades, strict=True))


@dataclass(frozen=True)
class _Lack:
    nurses: str  # "no registered nurse" if it has none, or else how many are lacking
    has_none: bool
    gravity: tuple[int, ...]  # the gravest sorts first

    def said_of(self, wards: int) -> str:
        if self.has_none:
            return f"{'has' if wards == 1 else 'have'} {self.nurses}"
        if wards == 1:
            return f"is {self.nurses} under its minimum"
        return f"are each {self.nurses} under their minimum"
