"""The outlook in plain words, as of the morning on which it is read."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby

import numpy as np

from wardpipe.advice.actions import Action
from wardpipe.advice.next_days import Outlook
from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.phrases import counted, listed
from wardpipe.reports.words import long_date, percent, short_date

AT_RISK = 0.2  # a chance of being short, from which a ward is named

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


@dataclass(frozen=True)
class Item:
    subject: str
    effect: str
    detail: str

    @property
    def sentence(self) -> str:
        return f"{self.subject}: {self.effect}."


@dataclass(frozen=True, eq=False)
class OutlookResult:
    outlook: Outlook
    today: date
    max_census_age_days: int
    census_source: str
    is_example: bool
    patients: Ints  # [ward]: the last count
    sources: Sequence[str]  # a sentence for each file that the nurses come from
    no_roster: str  # which days have none and what to do, or empty
    notes: Sequence[str]

    @property
    def warnings(self) -> list[str]:
        return list(filter(None, (self.no_roster, *self.notes)))

    @cached_property
    def day(self) -> int:
        """The day to open with: today if the census is late, and otherwise the first."""
        days = self.outlook.roster.days
        return days.index(self.today) if self.today in days else 0

    @property
    def opening_day(self) -> date:
        return self.outlook.roster.days[self.day]

    @property
    def title(self) -> str:
        return f"Outlook for {self.opening_day:%A} {long_date(self.opening_day)}"

    @property
    def is_stale(self) -> bool:
        return not self.is_example and self._age > self.max_census_age_days

    @property
    def census_age(self) -> str:
        counts = f"The last census is of {self.outlook.origin:%A} {long_date(self.outlook.origin)}"
        if self.is_example or self._age < 0:
            return f"{counts}."
        return f"{counts}: {counted(self._age, 'day')} old on {short_date(self.today)}."

    @property
    def headline(self) -> str:
        if self.to_do:
            more = len(self.to_do) - 1
            return self.to_do[0].sentence + (f" And {counted(more, 'more step')}." if more else "")
        situation = self.outlook.situation
        if not situation.known[self.day].any():
            return "There is no roster for this day, so here is what each ward will need."
        if not self.at_risk:
            known = "" if situation.known[self.day].all() else " on the wards that have a roster"
            return f"Nothing needs doing{known}."
        if not situation.levers.max_moves and not situation.levers.sources:
            return "Some wards are at risk. No moves or temporary staff are set up, to advise on."
        return "No move or booking is worth making, but some wards stay at risk."

    @cached_property
    def to_do(self) -> list[Item]:
        """An item for each ward and shift that receives nurses, of what cannot wait."""

        def place(action: Action) -> tuple[int, int, int]:
            return action.day, action.shift, action.to

        groups = [list(group) for _, group in groupby(sorted(self._firm, key=place), key=place)]
        groups.sort(key=lambda group: (place(group[0])[:2], -sum(a.saving for a in group)))
        return [self._step(group) for group in groups]

    @cached_property
    def provisional(self) -> list[Action]:
        return [a for a in self.outlook.actions if self.outlook.is_provisional(a, self._night)]

    @cached_property
    def at_risk(self) -> list[Item]:
        """On the opening day, once its actions are taken. The worst come first."""
        outlook, day = self.outlook, self.day
        chance, under = self._chance[day].max(axis=-1), self._under_minimum.max(axis=-1)
        named = ((chance >= AT_RISK) | under) & outlook.situation.known[day, :, None]
        items = []
        for ward, shift in sorted(np.argwhere(named).tolist(), key=lambda at: -chance[*at]):
            where = outlook.roster.wards[ward] + self._if_several(", {} shift", shift)
            risk = f"{likely(chance[ward, shift])} chance of being short"
            minimum = ", and under its minimum of nurses" if under[ward, shift] else ""
            items.append(Item(where, risk + minimum, self._why(ward, shift)))
        return items

    @cached_property
    def at_risk_later(self) -> list[str]:
        """In the rest of the week, even with the provisional advice."""
        outlook, later = self.outlook, slice(self.day + 1, self.day + 7)
        chance = (outlook.chance_after.max(axis=(2, 3)) * outlook.situation.known)[later]
        days, found = outlook.roster.days[later], []
        for ward in np.argsort(-chance.max(axis=0, initial=0), kind="stable"):
            if risky := [f"{days[t]:%a}" for t in np.flatnonzero(chance[:, ward] >= AT_RISK)]:
                worst = likely(chance[:, ward].max())
                found.append(f"{outlook.roster.wards[ward]}: {listed(risky)}, up to {worst}.")
        return found

    def told(self, action: Action) -> str:
        """As in `move one nurse from Ward A to Ward B`."""
        wards = self.outlook.roster.wards
        nurses = self._nurses(action.nurses, action.grade)
        if action.is_move:
            return f"move {nurses} from {wards[action.giver]} to {wards[action.to]}"
        source = self.outlook.situation.levers.sources[action.giver].name
        return f"book {nurses} from {source} for {wards[action.to]}"

    @property
    def _age(self) -> int:
        return (self.today - self.outlook.origin).days

    @property
    def _night(self) -> date:
        return self.opening_day - timedelta(days=1)

    @cached_property
    def _firm(self) -> list[Action]:
        """Without those whose day or notice has passed while the census was late."""
        outlook, night = self.outlook, self._night
        ahead = (a for a in outlook.actions if a.day >= self.day and outlook.act_by(a) >= night)
        return [a for a in ahead if not outlook.is_provisional(a, night)]

    @cached_property
    def _chance(self) -> Floats:
        return self.outlook.situation.chance(self.outlook.change_of(self._firm))

    @cached_property
    def _nurses_today(self) -> Ints:
        """[ward, shift, grade]"""
        change = self.outlook.change_of(self._firm)
        situation = self.outlook.situation
        return (situation.on_duty + change.moved + situation.by_grade(change.booked))[self.day]

    @property
    def _under_minimum(self) -> Bools:
        situation = self.outlook.situation
        in_cover = (self._nurses_today - situation.observations[self.day]).cumsum(axis=-1)
        is_open = ~situation.closed[self.day, :, None, None]
        return (in_cover < situation.figures.min_nurses) & is_open

    @cached_property
    def _lent_by(self) -> dict[tuple[int, int, int, int], Action]:
        """By day, shift, ward and grade. A booking there only fills the place that is left."""
        return {(a.day, a.shift, a.giver, a.grade): a for a in self.outlook.actions if a.is_move}

    def _step(self, actions: list[Action]) -> Item:
        outlook, first = self.outlook, actions[0]
        wards, day, shift = outlook.roster.wards, first.day, first.shift
        when = self._if_several(" for the {} shift", shift)
        if day != self.day:
            when += f" on {short_date(outlook.roster.days[day])}"
        told = ", and ".join(map(self.told, actions))
        helped = first.to
        if not first.is_move and (lent := self._lent_by.get((day, shift, first.to, first.grade))):
            helped = lent.to
            when += f", so that it can lend one to {wards[helped]}"
        effect = self._effect(day, helped, shift)
        details = []
        for giver in dict.fromkeys(a.giver for a in actions if a.is_move):
            if self._risks[0, 1, day, giver, shift].max() >= AT_RISK:
                effect += f", but {self._effect(day, giver, shift)}"
            else:
                details.append(f"{self._effect(day, giver, shift)}.")
        if outlook.act_by(first) == self._night:
            details.append("Ask at once: the notice is running out.")
        for source in (outlook.situation.levers.sources[a.giver] for a in actions if not a.is_move):
            if source.fill_rate < 1:
                details.append(f"{percent(source.fill_rate)} of {source.name} bookings are filled.")
        details.append(f"Expected saving: {sum(a.saving for a in actions):,.0f}.")
        return Item(f"{told[0].upper()}{told[1:]}{when}", effect, " ".join(details))

    def _effect(self, day: int, ward: int, shift: int) -> str:
        """Of all the shift's actions. Where a shortage is likely either way, its size says more."""
        name, risks = self.outlook.roster.wards[ward], self._risks[:, :, day, ward, shift]
        (before, after), (was, now) = risks.max(axis=-1)
        changed, lacking = np.abs(risks[1, 1] - risks[1, 0]), "short"
        if len(changed) > 1 and abs(now - was) < changed.max() / 2:  # another grade is the worst
            (before, after), (was, now) = risks[..., changed.argmax()]
            lacking = f"short of {self.outlook.roster.grades[changed.argmax()]} cover"
        if min(before, after) > 0.5:
            size = f"by {now:.1f} patients rather than {was:.1f}"
            return f"{name} will probably still be {lacking}, {size}"
        if likely(before) == likely(after):
            return f"{name}'s chance of being {lacking} stays at {likely(after)}"
        way = "falls" if after < before else "rises"
        return f"{name}'s chance of being {lacking} {way} from {likely(before)} to {likely(after)}"

    @cached_property
    def _risks(self) -> Floats:
        """[chance or patients, before or after, day, ward, shift, grade]"""
        situation = self.outlook.situation
        changes = situation.unchanged, self.outlook.change_of([*self._firm, *self.provisional])
        return np.array(
            [list(map(each, changes)) for each in (situation.chance, situation.shortage)]
        )

    def _why(self, ward: int, shift: int) -> str:
        nurses = self._nurses_today[ward, shift]
        staff = listed(self._nurses(int(n), grade) for grade, n in enumerate(nurses))
        observed = int(self.outlook.situation.observations[self.day, ward, shift].sum())
        busy = f", with {observed} on one-to-one observation" if observed else ""
        return f"{counted(int(self.patients[ward]), 'patient')} at the last census; {staff}{busy}."

    def _nurses(self, count: int, grade: int) -> str:
        grades = self.outlook.roster.grades
        number = _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"
        kind = f"{grades[grade]} " if len(grades) > 1 else ""
        if kind.lower().endswith(("nurse ", "nurses ")):
            kind = kind.rstrip().removesuffix("s")[: -len("nurse")]
        return f"{number} {kind}nurse{'' if count == 1 else 's'}"

    def _if_several(self, phrase: str, shift: int) -> str:
        shifts = self.outlook.roster.shifts
        name = shifts[shift].removesuffix(" shift")
        return phrase.format(name) if len(shifts) > 1 else ""


def likely(chance: float) -> str:
    """A few hundred scenarios cannot show that anything is certain."""
    return percent(min(max(chance, 0.001), 0.999))
