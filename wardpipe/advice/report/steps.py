"""The things to do and the open shifts, as the sentences that a ward manager acts on."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import compress
from typing import Literal

import numpy as np

from wardpipe.advice.actions import Action, Reason
from wardpipe.advice.candidates import Candidate, Workforce
from wardpipe.advice.outlook import AT_RISK, LIKELY, Outlook
from wardpipe.advice.report.lines import Lines
from wardpipe.advice.report.words import (
    capitalised,
    likely,
    nurses_from,
    nurses_of,
    shift_name,
    short_of,
)
from wardpipe.arrays import Ints
from wardpipe.phrases import counted, listed
from wardpipe.reports.words import percent, short_date
from wardpipe.rostering.roster import by_own_grade


@dataclass(frozen=True)
class Step:
    """One thing to do. An `extra` is a place under a minimum that no move or booking can fill."""

    kind: Literal["move", "book", "extra"]
    reason: Reason
    day: date
    shift: str
    grade: str
    ward: str  # which gains the nurses
    giver: str  # the ward that lends or the source that is asked; empty for an extra shift
    nurses: int
    text: str  # as in "Move one registered nurse from Ward A to Ward G"
    when: str  # as in "night shift, Fri 25 Dec"; empty for the opening day's only shift
    why: str
    caution: str
    act_by: date
    people: tuple[Candidate, ...]  # who could go, or else who could work it as an extra shift
    answers_alarm: bool  # its `why` only repeats one of the opening day's alarms

    @property
    def sentence(self) -> str:
        """The step in one sentence, which names nobody."""
        return f"{self.text} ({self.when})." if self.when else f"{self.text}."


@dataclass(frozen=True)
class Gap:
    """Places on a shift that someone could fill by working an extra one."""

    day: date
    shift: str
    ward: str
    grade: str
    nurses: int
    is_under_minimum: bool
    text: str
    people: tuple[Candidate, ...]


@dataclass(frozen=True, eq=False)
class Steps:
    """Puts an outlook's actions and gaps into words."""

    outlook: Outlook
    workforce: Workforce
    lines: Lines

    def to_do(self) -> list[Step]:
        """Return what cannot wait: first for minimums, by grade and shift, and then by saving."""
        outlook, roster = self.outlook, self.outlook.roster
        firm = [action for action in outlook.actions if not outlook.is_provisional(action)]
        first = [*(self._step(a) for a in firm if a.reason == "minimum"), *self._extra_shifts()]
        first.sort(
            key=lambda s: (s.day, roster.grades.index(s.grade), roster.shifts.index(s.shift))
        )
        rest = [action for action in firm if action.reason == "cost"]
        rest.sort(key=lambda a: (a.day, a.shift, not a.is_move, -a.saving))
        return [*first, *map(self._step, rest)]

    def gaps(self) -> list[Gap]:
        """Return every gap, by day, with those under a minimum first."""
        outlook, roster, found = self.outlook, self.outlook.roster, []
        is_under = by_own_grade(outlook.under_before) > 0
        for day, ward, shift, grade in np.argwhere(outlook.gaps).tolist():
            cell = day, ward, shift, grade
            nurses = int(outlook.gaps[cell])
            text = f"{roster.wards[ward]} could use {nurses_of(roster, nurses, grade)}."
            if is_under[cell]:
                text = self.lines.lack(*cell) + self._remedy(day, ward, shift)
            place = roster.days[day], roster.shifts[shift], roster.wards[ward], roster.grades[grade]
            people = self.workforce.for_extra_shift(*cell)
            gap = Gap(*place, nurses, bool(is_under[cell]), text, people)
            found.append(((day, not is_under[cell], shift, grade), gap))
        return [gap for _, gap in sorted(found, key=lambda pair: pair[0])]

    def _step(self, action: Action) -> Step:
        outlook, roster, a = self.outlook, self.outlook.roster, action
        if a.is_move:
            people = self.workforce.for_move(a.movers, a.day, a.giver)
        else:
            people = self.workforce.for_extra_shift(a.day, a.to, a.shift, a.grade)
        cautions = self._move_cautions(a) if a.is_move else self._booking_cautions(a)
        return Step(
            "move" if a.is_move else "book",
            a.reason,
            roster.days[a.day],
            roster.shifts[a.shift],
            roster.grades[a.grade],
            roster.wards[a.to],
            giver_of(outlook, a),
            a.nurses,
            described(outlook, a),
            self._when(a.day, a.shift),
            self._why(a),
            " ".join(filter(None, (self._as_a_fallback(a), *cautions))),
            outlook.act_by(a),
            people,
            a.day == outlook.opening
            and self._mends(a)
            and not outlook.under_before[a.day, a.to, a.shift, : a.grade].any(),
        )

    def _extra_shifts(self) -> Iterator[Step]:
        """Yield a step for the opening day's places that are under a minimum whatever is done."""
        outlook, roster, day = self.outlook, self.outlook.roster, self.outlook.opening
        left = by_own_grade(self._still_under[day]) * outlook.is_ahead[day, ..., None]
        for ward, shift, grade in np.argwhere(left).tolist():
            cell, nurses = (day, ward, shift, grade), int(left[ward, shift, grade])
            yield Step(
                "extra",
                "minimum",
                roster.days[day],
                roster.shifts[shift],
                roster.grades[grade],
                roster.wards[ward],
                "",
                nurses,
                f"Find {nurses_of(roster, nurses, grade)} for {roster.wards[ward]}",
                self._when(day, shift),
                self.lines.lack(*cell),
                f"{self._why_no_move(*cell)} {self._why_no_booking(*cell)}".strip(),
                roster.days[day],
                self.workforce.for_extra_shift(*cell),
                answers_alarm=True,
            )

    def _when(self, day: int, shift: int) -> str:
        roster = self.outlook.roster
        later = short_date(roster.days[day]) * (day != self.outlook.opening)
        return ", ".join(filter(None, (shift_name(roster, shift), later)))

    def _mends(self, action: Action) -> bool:
        """Return whether an action is for a ward that is itself under a minimum now."""
        under = self.outlook.under_before[action.day, action.to, action.shift, action.grade :]
        return action.reason == "minimum" and bool(under.any())

    def _why(self, action: Action) -> str:
        outlook, at = self.outlook, (action.day, action.to, action.shift)
        roster, ward = outlook.roster, outlook.roster.wards[action.to]
        if self._mends(action):
            return self.lines.lack(*at, action.grade)
        before, after = outlook.chance_before[at], outlook.chance_after[at]
        # Of the grades whose work these nurses can do, the one that is most at risk.
        helped = range(action.grade, len(roster.grades))
        grade = max(helped, key=lambda each: before[each])
        lent = [a for a in self._on_shift(action) if a.is_move and a.giver == action.to]
        if lent and (action.reason == "minimum" or (after >= before - 1e-9)[action.grade :].all()):
            borrowers = listed(dict.fromkeys(roster.wards[a.to] for a in lent))
            return f"It makes up for the nurse that {ward} lends to {borrowers}."
        return f"{ward}'s chance of being {short_of(roster, grade)} is now {likely(before[grade])}."

    def _as_a_fallback(self, action: Action) -> str:
        """Return a caution if a senior nurse who is still to be found would fill this place too."""
        under = self._still_under[action.day, action.to, action.shift]
        if not self._mends(action) or under[: action.grade].max(initial=0) <= under[action.grade]:
            return ""
        senior = self.outlook.roster.grades[int(np.flatnonzero(under)[0])]
        return f"If the {senior} place is filled first, check that this is still needed."

    def _move_cautions(self, move: Action) -> Iterator[str]:
        outlook, at = self.outlook, (move.day, move.giver, move.shift)
        problem, giver = outlook.problem, outlook.roster.wards[move.giver]
        others = [a for a in self._on_shift(move) if a.is_move]
        left = problem.in_cover[at].copy()
        for each in (a for a in others if a.giver == move.giver):
            left[each.grade :] -= each.nurses
        back = [outlook.roster.wards[a.giver] for a in others if a.to == move.giver]
        if back and (left < problem.kept_back[at])[move.grade :].any():
            yield f"Make it only with the move from {listed(dict.fromkeys(back))} to {giver}."
        chance = outlook.chance_after[at]
        if (worse := (chance >= AT_RISK) & (chance > outlook.chance_before[at] + 1e-9)).any():
            grade = int((chance * worse).argmax())
            kept = nurses_from(
                outlook.roster, int(outlook.after_moves[at][: grade + 1].sum()), grade
            )
            patients = counted(int(problem.last_counts[move.giver]), "patient")
            verdict = "likely too few" if chance[grade] >= LIKELY else "perhaps too few"
            yield f"{giver} is left with {kept} for {patients}, {verdict}."
        made, most = problem.settled.moves[move.day, move.shift], problem.options.max_moves
        if made + sum(a.nurses for a in others) > most:
            yield f"With those already made, this is over the limit of {counted(most, 'move')}."
        if move.movers and self.workforce.has_nameless_absence(*at, move.grade):
            yield f"An absence on {giver} has no name, so check who is in."

    def _booking_cautions(self, booking: Action) -> Iterator[str]:
        problem = self.outlook.problem
        source = problem.options.sources[booking.giver]
        at = booking.day, booking.to, booking.shift
        if self._mends(booking) and not self.outlook.after_moves[at][: booking.grade + 1].any():
            yield self._why_no_move(*at, booking.grade)
        if source.notice_days >= problem.leads[booking.day]:
            yield "Ask now."
        if source.fill_rate < 1:
            yield f"Only {percent(source.fill_rate)} are filled."

    def _why_no_move(self, day: int, ward: int, shift: int, grade: int) -> str:
        """Return why no move fills a place under a minimum.

        Wards with a nurse to spare are named, because a person may choose to overrule the limit.
        """
        outlook, problem = self.outlook, self.outlook.problem
        at, moved = (day, slice(None), shift), outlook.advice.change.moved[day, :, shift].copy()
        moved[:, grade + 1 :] = 0  # a move of a more junior grade would have given way to this one
        over = problem.in_cover[at] + moved.cumsum(axis=-1) - problem.kept_back[at]
        # A nurse can be spared if every minimum that counts them would hold without them.
        can_spare = np.minimum.accumulate(over[:, ::-1], axis=-1)[:, ::-1] > 0
        can_spare &= (outlook.after_moves[at] > 0) & problem.known[day, :, None]
        wards = list(compress(outlook.roster.wards, can_spare[:, : grade + 1].max(axis=-1)))
        if not wards:
            return "No ward has one to spare."
        spare = f"{listed(wards, 4)} {'has' if len(wards) == 1 else 'have'} one over the minimum"
        if not problem.options.max_moves:
            return f"{spare}, but the settings allow no moves."
        # So would a move for cost.
        moves = (a for a in self._by_shift[day, shift] if a.is_move and a.reason == "minimum")
        if sum(a.nurses for a in moves if a.grade <= grade) >= problem.options.max_moves:
            return f"{spare}, but the shift's moves are used up."
        return f"{spare}, but the rules let none of them move."

    def _why_no_booking(self, day: int, ward: int, shift: int, grade: int) -> str:
        """Return why no booking fills a place under a minimum, if there is any source to ask."""
        problem = self.outlook.problem
        sources = dict(enumerate(problem.options.sources))
        if not (able := {n: source for n, source in sources.items() if source.grade <= grade}):
            return "No bank or agency in the settings has that grade." * bool(sources)
        in_time = [n for n, source in able.items() if source.notice_days <= problem.leads[day]]
        if not in_time:
            return "It is too late to book."
        declined = problem.settled.declined[day, ward, shift]
        if declined[in_time].all():
            return f"Nobody came forward from {listed(sources[n].name for n in in_time)}."
        return "The shift's bookings are used up."

    def _remedy(self, day: int, ward: int, shift: int) -> str:
        """Return a sentence on what the advice can do for a ward that is under its minimum."""
        outlook = self.outlook
        if outlook.under_after[day, ward, shift].any():
            return " Moves cannot mend it."
        moves = (a for a in self._by_shift[day, shift] if a.is_move and a.to == ward)
        givers = dict.fromkeys(outlook.roster.wards[a.giver] for a in moves)
        return f" A move from {listed(givers)} would mend it."

    def _on_shift(self, action: Action) -> list[Action]:
        return self._by_shift[action.day, action.shift]

    @cached_property
    def _still_under(self) -> Ints:
        """What each grade and above would lack of its minimum with every step taken and filled."""
        return self.outlook.problem.under_minimum(
            self.outlook.advice.change.moved + self.outlook.booked
        )

    @cached_property
    def _by_shift(self) -> dict[tuple[int, int], list[Action]]:
        found = defaultdict(list)
        for action in self.outlook.actions:
            found[action.day, action.shift].append(action)
        return found


def giver_of(outlook: Outlook, action: Action) -> str:
    """Return the name of the ward that lends, or of the source that is asked."""
    if action.is_move:
        return outlook.roster.wards[action.giver]
    return outlook.problem.options.sources[action.giver].name


def described(outlook: Outlook, action: Action) -> str:
    """Return an action in words, as in `Move one nurse from Ward A to Ward B`."""
    who = nurses_of(outlook.roster, action.nurses, action.grade)
    verb, way = ("move", "to") if action.is_move else ("book", "for")
    giver, ward = giver_of(outlook, action), outlook.roster.wards[action.to]
    return capitalised(f"{verb} {who} from {giver} {way} {ward}")
