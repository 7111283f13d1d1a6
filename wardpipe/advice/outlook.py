"""The outlook as one value: a roster's next days, the advice, and the cover before and after."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from wardpipe.advice.actions import Action, actions_of
from wardpipe.advice.problem import RecourseProblem
from wardpipe.advice.recourse import Advice, advise
from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.rostering.roster import Roster, by_own_grade

AT_RISK = 0.2  # the chance of being short from which a ward is named
LIKELY = 0.5  # and that from which it is called short


@dataclass(frozen=True, eq=False)
class Outlook:
    """One origin's recourse problem and its solution. Arrays are [day, ward, shift, grade]."""

    origin: date
    roster: Roster  # of the days that the outlook shows
    problem: RecourseProblem
    needed: Ints  # stands in for the advice where there is no roster
    opening: int = 0  # the day on which it is read, which is not the first if the census is late

    @property
    def opening_day(self) -> date:
        return self.roster.days[self.opening]

    @cached_property
    def advice(self) -> Advice:
        return advise(self.problem)

    @cached_property
    def actions(self) -> list[Action]:
        return actions_of(self.problem, self.advice.change)

    @cached_property
    def after_moves(self) -> Ints:
        """The nurses once the advised moves are made, or those needed where there is no roster."""
        nurses = self.problem.on_duty + self.advice.change.moved
        return np.where(self.problem.known[..., None, None], nurses, self.needed)

    @cached_property
    def booked(self) -> Ints:
        """The advised bookings, by the grade that they are for."""
        return self.problem.by_grade(self.advice.change.booked)

    @cached_property
    def under_before(self) -> Ints:
        """The nurses of each grade and above that those on duty leave lacking from the minimum."""
        return self.problem.under_minimum()

    @cached_property
    def under_after(self) -> Ints:
        """Those still lacking after the advised moves. No booking is counted."""
        return self.problem.under_minimum(self.advice.change.moved)

    @cached_property
    def chance_before(self) -> Floats:
        """The chance of a shortage with those on duty, or NaN where there is no roster."""
        known = self.problem.known[..., None, None]
        return np.where(known, self.problem.chance(self.problem.unchanged), np.nan)

    @cached_property
    def chance_after(self) -> Floats:
        """The chance of a shortage after the advice, with each booking at its fill rate."""
        problem = self.problem
        chance, unknown = problem.chance(self.advice.change), ~problem.known
        if unknown.any():
            in_cover = self.needed - problem.observations
            chance[unknown] = problem.figures.expected(problem.occupancy, in_cover)[1][unknown]
        return chance

    @cached_property
    def is_ahead(self) -> Bools:
        """Whether each [day, ward, shift] has a roster, is open, and is not yet over."""
        return self.problem.is_staffed[..., None] & ~self.problem.settled.is_over[:, None]

    @cached_property
    def gaps(self) -> Ints:
        """The nurses of each grade who would be welcome on an extra shift.

        A gap is a place under the minimum, a rostered place with nobody in it, or a place that is
        to be booked. On the opening day, a ward that stays likely to be short has one too.
        """
        vacant = (self.roster.nurses - self.problem.on_duty).cumsum(axis=-1)
        short = np.zeros_like(vacant)
        short[self.opening] = self.chance_after[self.opening] >= LIKELY
        lacking = np.max([self.under_before, vacant, self.booked.cumsum(axis=-1), short], axis=0)
        return by_own_grade(lacking) * self.is_ahead[..., None]

    def act_by(self, action: Action) -> date:
        """Return the last day to act, which is never before the day on which the outlook is read.

        A move can wait for its shift, and a booking needs its source's notice.
        """
        notice = 0 if action.is_move else self.problem.options.sources[action.giver].notice_days
        return max(self.roster.days[action.day] - timedelta(days=notice), self.opening_day)

    def is_provisional(self, action: Action) -> bool:
        """Return whether the next night's outlook, which will know more, would still be in time."""
        notice = 0 if action.is_move else self.problem.options.sources[action.giver].notice_days
        return bool(self.problem.leads[action.day] > max(notice, 1))
