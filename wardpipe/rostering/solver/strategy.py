"""The order in which a team's time is spent, which depends on its size."""

import threading

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.rostering.solver.annealing import Annealing, bound_at
from wardpipe.rostering.solver.deadline import Clock
from wardpipe.rostering.solver.neighbourhoods import Neighbourhoods
from wardpipe.rostering.solver.teams import Team

# In person-days. A small team's linear programme is quick, and often ends the search. A larger team
# is annealed first, and the largest are annealed nearly to the end and get no linear programme.
_LARGEST_SMALL, _LARGEST_WHOLE = 1500, 6000
_SHARE_TO_ANNEAL, _SHARE_OF_THE_LARGEST = 0.55, 0.85
_MOST_SWEEPS = 400
_PERSON_DAYS_A_SECOND = 100
_LONGEST_BOUNDED = 100  # days; an exact search of more takes too long for everyone


class Strategy:
    """Threads call `step` side by side, until the time is up."""

    def __init__(self, team: Team, clock: Clock, is_mending: bool) -> None:
        """A rota that is being mended is not annealed, since that starts afresh."""
        self.team, self._clock, self._size = team, clock, team.rota.size
        self._parts = Neighbourhoods(team, clock, is_mending)
        self._is_mending = is_mending
        self._anneals_first = self._size > _LARGEST_SMALL and not is_mending
        self._annealing: Annealing | None = None
        self._prices: Floats | None = None  # that annealing came to
        self._wants_bound = True
        self._lock = threading.Lock()
        self.seconds = 0.0
        self.busy = 0
        self._last_gain = np.inf, 0.0  # the cost, and the seconds that it had taken

    def count(self, seconds: float) -> None:
        self.seconds += seconds
        if self.team.cost < self._last_gain[0] or self._annealing is not None:
            self._last_gain = self.team.cost, self.seconds

    @property
    def is_stalled(self) -> bool:
        """Its rota has stood for longer than it took to find, and for long for its size."""
        return self.seconds > 2 * self._last_gain[1] + 1 + self._size / _PERSON_DAYS_A_SECOND

    def step(self, rng: np.random.Generator, seconds: float) -> None:
        """`seconds` is roughly what the team can still expect, over all threads."""
        with self._lock:
            if self._anneals_first:
                if self._size <= _LARGEST_WHOLE:  # so that Ctrl-C during annealing has a fair rota
                    self._parts.one_by_one(None, rng)
                share = _SHARE_TO_ANNEAL if self._size <= _LARGEST_WHOLE else _SHARE_OF_THE_LARGEST
                self._annealing = Annealing(self.team, self._clock, _MOST_SWEEPS, share * seconds)
                self._anneals_first = False
            if self._annealing is not None and self._annealing.is_over:
                self._annealing, self._prices = None, self._annealing.warm_prices
            annealing = self._annealing
            if bounds := self._wants_bound and annealing is None:
                self._wants_bound = False
        if annealing is not None:
            annealing.step(rng)
        elif bounds:
            self._bound(rng, min(seconds, self._clock.left()))
        else:
            self._parts.step(rng)

    def _bound(self, rng: np.random.Generator, seconds: float) -> None:
        team = self.team
        if self._prices is None:
            self._parts.one_by_one(None, rng)
        elif len(team.days) <= _LONGEST_BOUNDED:
            team.raise_bound(bound_at(team, self._prices, self._clock))
        if self._is_mending and team.cost > team.bound:
            self._parts.mend_gaps(rng)
        if team.cost > team.bound and self._size <= _LARGEST_WHOLE:
            self._parts.whole(rng, seconds, self._prices)
