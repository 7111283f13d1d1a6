"""A whole team's rota by mean-field annealing, which needs no linear programme.

Each person holds a running mix of their recent lines, and in turn adds their cheapest line at the
prices of the moment. A cover's price is that of an augmented Lagrangian: its multiplier, plus a
stiffness times how far the mixes are from what it wants. At first that nearly solves the linear
relaxation. Then people lean more and more to their own mix, until each mix is a single line.
"""

import threading

import numpy as np

from wardpipe.arrays import Floats
from wardpipe.rostering.solver.deadline import Clock
from wardpipe.rostering.solver.pricing import BEAM, Pricer
from wardpipe.rostering.solver.teams import Team

# For costs in which a shift's worth is about 100. The stiffness grows with the multiplier, so that
# a dear cover finds its price as soon as a cheap one.
_STIFFNESS, _STIFFNESS_OF_PRICE, _STIFFENING = 3.0, 0.15, 2.5
_NEW_SHARE = 0.2  # of a mix, for its newest line
_NOISE = 0.05  # breaks ties
_WARM = 0.3  # how far on the multipliers are nearest to the relaxation's
_LAST_SWEEPS = 2  # at the true costs
_PEOPLE_A_STEP = 16


class Annealing:
    """It ends after its sweeps or its seconds, whichever come first. Threads can share it."""

    def __init__(self, team: Team, clock: Clock, sweeps: int, seconds: float) -> None:
        self._team, self._clock, self._sweeps, self._seconds = team, clock, sweeps, seconds
        rota, own_costs, _ = team.snapshot()
        self._rota, self._own_costs = rota.copy(), own_costs.copy()
        self._pricers: dict[int, Pricer] = {}
        self._slopes = np.ascontiguousarray(team.cover.slopes.transpose(2, 0, 1))
        self._mixes = np.array([team.cover.counts(line) for line in rota], dtype=np.float32)
        self._load = self._mixes.sum(axis=0, dtype=np.float64)  # [day, cover]
        self._multipliers = self.warm_prices = np.zeros_like(self._load)
        self._waiting: list[int] = []
        self._swept, self._spent, self._last_sweeps = 0, 0.0, 0
        self._lock = threading.Lock()
        self._cool(0.0)
        self.is_over = False

    def step(self, rng: np.random.Generator) -> None:
        for _ in range(_PEOPLE_A_STEP):
            started = self._clock.used()
            with self._lock:
                if not self._waiting and not self.is_over:
                    self._next_sweep(rng)
                if self.is_over or self._clock.left() <= 0:
                    return
                who = self._waiting.pop()
            self._answer(who, rng)
            self._spent += self._clock.used() - started

    def _offer_rota(self) -> None:
        """Everyone's newest line is legal, so together they are a rota."""
        everyone = np.arange(len(self._rota))
        self._team.propose(self._rota, self._own_costs, everyone, self._rota.copy())

    def _next_sweep(self, rng: np.random.Generator) -> None:
        if self._progress > 2 * _WARM:
            self._offer_rota()
        if self._progress < 1:
            self._multipliers = self._prices(self._load) if self._swept else self._multipliers
            if self._progress <= _WARM:
                self.warm_prices = self.warm_prices + 0.3 * (self._multipliers - self.warm_prices)
            per_sweep = self._spent / max(self._swept, 1)
            by_time = (self._spent + _LAST_SWEEPS * per_sweep) / self._seconds
            self._cool(min(1.0, max(self._swept / self._sweeps, by_time)))
        if self._progress == 1:
            self._last_sweeps += 1
            self.is_over = self._last_sweeps > _LAST_SWEEPS
        self._swept += 1
        self._waiting = rng.permutation(len(self._rota)).tolist()

    def _cool(self, progress: float) -> None:
        self._progress = progress
        stiffness = _STIFFNESS + _STIFFNESS_OF_PRICE * np.abs(self._multipliers)
        self._stiffness = stiffness * _STIFFENING**progress
        ranks = np.arange(len(self._slopes))[:, None, None]
        self._at_no_load = self._multipliers - self._stiffness * ranks

    def _prices(self, load: Floats) -> Floats:
        """The slope of the Moreau envelope of each cover's cost."""
        at_bends = np.minimum(self._slopes, self._at_no_load + self._stiffness * load)
        return np.maximum(at_bends.max(axis=0), self._slopes[0])

    def _answer(self, who: int, rng: np.random.Generator) -> None:
        team, cover, line, mix = self._team, self._team.cover, self._rota[who], self._mixes[who]
        if self._progress < 1:
            prices = self._prices(self._load + self._progress * (0.5 - mix))
        else:
            others = cover.counts(self._rota) - cover.counts(line)
            prices = cover.next_slopes(others, team.days, 1)[..., 0]
        prices = cover.post_prices(prices + _NOISE * rng.random(prices.shape))
        if who not in self._pricers:
            self._pricers[who] = Pricer(team.workers[who], line, team.days, is_quick=True)
        line, cost = self._pricers[who].best_near(line.copy(), self._own_costs[who], prices)
        change = _NEW_SHARE * (cover.counts(line) - mix)
        with self._lock:
            self._rota[who], self._own_costs[who] = line, cost
            mix += change
            self._load += change


def bound_at(team: Team, prices: Floats, clock: Clock) -> float:
    """The Lagrangian bound at any prices [day, cover]."""
    cover, rota = team.cover, team.rota
    slopes = cover.next_slopes(cover.counts(rota[:0]), team.days, len(rota))
    bound = team.problem.cover_costs[..., 0].sum() + np.minimum(slopes - prices[..., None], 0).sum()
    for worker, line in zip(team.workers, rota, strict=True):
        if clock.left() <= 0:
            return -np.inf
        bound += Pricer(worker, line, team.days).offer(cover.post_prices(prices), BEAM).bound
    return float(bound)
