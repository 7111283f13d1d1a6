"""One person's cheapest lines over a span of days, at given prices for the posts."""

from dataclasses import dataclass

import numpy as np

from wardpipe.arrays import Floats, Ints
from wardpipe.rostering.solver import labelling
from wardpipe.rostering.solver.bands import evenly, near
from wardpipe.rostering.solver.beam import beam
from wardpipe.rostering.solver.courses import Worker, course_of
from wardpipe.rostering.solver.labelling import NEVER, Course

BEAM = 16  # partial lines kept each day, in an ordinary search
_NARROW_BEAM = 8


@dataclass(frozen=True)
class Offer:
    lines: Ints  # [line, day of the span] of posts, the cheapest first
    values: Floats  # their own costs plus the prices of their posts
    bound: float  # no line has a lower value


class Pricer:
    """Searches the days of `span`, which must not split a weekend, and keeps the rest."""

    def __init__(self, worker: Worker, line: Ints, span: range, is_quick: bool = False) -> None:
        self.worker, inside = worker, slice(span.start, span.stop)
        choices = worker.choices(line)
        self.costs = worker.costs[inside].copy()  # [day, choice]; set NEVER to forbid one
        kept = worker.costs[np.arange(len(line)), choices]
        self._kept_cost = float(kept[: span.start].sum() + kept[span.stop :].sum())
        self._course, self._is_tolled = course_of(worker, worker.shifts[choices], span, is_quick)
        self._days = np.arange(len(span))

    def offer(
        self, prices: Floats, width: int, cutoff: float = NEVER / 100, most: int = 1
    ) -> Offer:
        """Up to `most` lines valued under the cutoff. `prices` is [day, each post, then 0]."""
        return self._search(self._course, prices, width, cutoff, most)

    def best_near(self, line: Ints, own_cost: float, prices: Floats) -> tuple[Ints, float]:
        """A cheaper line that keeps close to this one's hours, or else this one. And its cost."""
        course = near(self._course, self.worker.shifts[self.worker.choices(line)])
        value = own_cost + prices[self._days, line].sum()
        offer = self._search(course, prices, _NARROW_BEAM, value, 1)
        for found, its_value in zip(offer.lines, offer.values, strict=True):
            return found, round(its_value - prices[self._days, found].sum())
        return line, own_cost

    def evenly_paced(self, prices: Floats) -> Offer:
        """A cheap line, if one is found, whose hours and weekends are spread over the span."""
        course = evenly(self._course, self.costs[:, :-1].min(axis=1, initial=NEVER) < NEVER)
        return self._search(course, prices, BEAM, NEVER / 100, 1)

    def _search(
        self, course: Course, prices: Floats, width: int, cutoff: float, most: int
    ) -> Offer:
        worker, days, (_, states, shifts) = self.worker, len(self._days), course.step.shape
        has_weekends = len(course.most_weekends) > 0
        tolls = worker.tolls * self._is_tolled
        costs, tolled = np.empty((2, days, shifts))
        choices, tails = np.empty((days, shifts), np.int64), np.empty_like(course.tally_costs)
        priced = self.costs + prices[:, worker.posts]
        labelling.prepare(course, priced, worker.shifts, tolls, costs, tolled, choices, tails)

        slots = (course.most_weekends - course.fewest_weekends[1:]).max() + 2 if has_weekends else 1
        table = np.empty((days + 1, states, len(course.unit_costs), slots), np.float32)
        low, high = np.empty((2, days + 1, states), np.int64)
        labelling.fill_table(course, tolled, tolls[0], table, low, high)

        lines, values = np.empty((width, days), np.int64), np.empty(width)
        cutoff -= self._kept_cost
        missed = beam(course, costs, tails, table, low, high, cutoff, lines, values)
        if self._is_tolled.any():
            labelling.adjust_tolls(course, tolled, table, low, high, tolls, worker.strides)
            np.copyto(worker.tolls, tolls, where=self._is_tolled)
        best = values.argsort()[:most]
        best = best[values[best] < cutoff]
        return Offer(
            worker.posts[choices[self._days, lines[best]]],
            values[best] + self._kept_cost,
            min(missed, values.min()) + self._kept_cost,
        )
