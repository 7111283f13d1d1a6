"""Column generation, and a dive from its mix of lines to one line each.

The master prices each cover. Each person answers with their cheapest lines at those prices, until
nobody has a better one. That bounds the cost from below, usually within a fraction of a percent.
The dive then settles the days that the mix is surest of, and generates again, until none is mixed.
"""

from collections.abc import Callable, Sequence

import numpy as np

from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.rostering.solver.courses import Worker
from wardpipe.rostering.solver.cover import Cover
from wardpipe.rostering.solver.labelling import NEVER
from wardpipe.rostering.solver.master import Master, Mix
from wardpipe.rostering.solver.pricing import BEAM, Pricer

_WIDE_BEAM = 400  # for the last rounds before a bound
_LINES_EACH = 3
_SMOOTHING = 0.6  # the weight of the best prices so far, which damps the master's swings
_SLACK = 0.01  # more than the table's rounding, and far less than any cost
_ROUNDING = 1e-6  # of a line's value; the bound loses this much for each person
_CONVERGED = 0.1
_WHOLE = 1 - 1e-6
_STRIDE = 0.1  # the share of the mixed days that one step of a dive settles
_ROUNDS_AFTER_A_STEP, _ROUNDS_TO_RECOVER = 4, 30


class Dive:
    """Some people over a span of days, with the rest of a rota kept. Costs are the whole rota's."""

    def __init__(
        self,
        cover: Cover,
        workers: Sequence[Worker],
        lines: Ints,
        span: range,
        others: Ints,
        other_costs: float,
        seconds_left: Callable[[], float],
    ) -> None:
        """`others` [day of the span, cover] counts everyone else, and `other_costs` is the cost of
        the rota with only them in the span, less the own costs of these workers.
        """
        self._cover, self._offset, self._seconds_left = cover, other_costs, seconds_left
        self._pricers = [Pricer(w, line, span) for w, line in zip(workers, lines, strict=True)]
        self._days = np.arange(len(span))
        reach = np.zeros(cover.size + 1, dtype=np.int64)
        for worker in workers:
            reach[np.unique(cover.of_post[worker.posts])] += 1
        slopes = cover.next_slopes(others, span, max(1, reach[:-1].max(initial=0)))
        self.master = Master(cover, slopes, reach[:-1], len(workers))
        costs = np.array([w.cost(line) for w, line in zip(workers, lines, strict=True)])
        self.master.add(np.arange(len(workers)), lines[:, span.start : span.stop], costs)
        self._is_settled = np.zeros((len(workers), len(span)), dtype=bool)
        self._shares = np.ones(len(workers))  # of the master's first lines, at its last solve
        self.cost, self.bound = np.inf, -np.inf  # of the mix, and of any rota with what is settled
        self.centre: Floats | None = None  # the prices that promised the highest bound
        self._promise = -np.inf

    def generate(
        self,
        rounds: int,
        ceiling: float,
        *,
        enough: float = -np.inf,
        seconds: float = np.inf,
        is_thorough: bool = False,
    ) -> bool:
        """Add lines until none helps, the mix costs no more than `enough`, or the seconds are up.

        False if the search's time ran out, or no rota here can cost as little as `ceiling`.
        """
        until = self._seconds_left() - seconds
        for done in range(rounds + 1):
            if (mix := self.master.solve(self._seconds_left())) is None:
                return False
            self._shares, self.cost = self._pruned(mix), mix.cost + self._offset
            is_over = done == rounds or self._seconds_left() < until
            if is_over or self.cost <= max(enough, self.bound + _CONVERGED):
                break
            centre = mix.prices if self.centre is None else self.centre
            smoothed = _SMOOTHING * centre + (1 - _SMOOTHING) * mix.prices
            found = self._price(mix, smoothed, BEAM) or self._price(mix, mix.prices, BEAM)
            found = found or (is_thorough and self._price(mix, mix.prices, _WIDE_BEAM))
            if self.bound > ceiling + _CONVERGED:
                return False
            if not found:
                return self.cost <= ceiling + _SLACK
        return True

    def support(self, posts: int) -> Floats:
        """[person, day, each post and then a day off]: its share in the mix."""
        count, master = len(self._shares), self.master
        support = np.zeros((len(self._pricers), len(self._days), posts + 1))
        cells = master.owners[:count, None], self._days, master.lines[:count]
        np.add.at(support, cells, self._shares[:, None])
        return support

    def keep(self, cells: Bools, owners: Ints, lines: Ints, costs: Floats) -> None:
        """Before generating: hold these cells [person, day] as they are, and add lines that do."""
        current = self.master.lines
        self._settle(current, cells)
        fits = ~((lines != current[owners]) & cells[owners]).any(axis=1)
        if fits.any():
            self.master.add(owners[fits], lines[fits], costs[fits])

    def descend(self, ceiling: float, rng: np.random.Generator, seconds: float) -> Ints:
        """[person, day of the span]. It stops at the leading lines if it cannot reach `ceiling`."""
        started = self._seconds_left()
        while True:
            lines, sure = self._leading()
            if not (is_mixed := sure < _WHOLE).any():
                return lines
            is_late = (started - self._seconds_left()) / seconds > self._is_settled.mean() + 0.3
            count = max(1, int(_STRIDE * (3 if is_late else 1) * is_mixed.sum()))
            score = np.where(is_mixed, sure + 0.1 * rng.random(sure.shape), -1)
            surest = score >= np.partition(score.ravel(), -count)[-count]
            self._settle(lines, surest | ~is_mixed if is_late else surest)
            if not self.generate(_ROUNDS_AFTER_A_STEP, ceiling, enough=self.cost + _CONVERGED):
                return lines
            is_too_dear = self.cost > ceiling + _SLACK
            if is_too_dear and not self.generate(_ROUNDS_TO_RECOVER, ceiling, enough=ceiling):
                return lines

    def _leading(self) -> tuple[Ints, Floats]:
        """[person, day]: the line with the largest share, and the share that agrees with it."""
        shares = self._shares
        owners, known = self.master.owners[: len(shares)], self.master.lines[: len(shares)]
        order = np.lexsort([shares, owners])
        lines = known[order[np.append(np.diff(owners[order]) != 0, True)]]
        sure = np.zeros(lines.shape)
        np.add.at(sure, owners, (known == lines[owners]) * shares[:, None])
        return lines, sure

    def _settle(self, lines: Ints, cells: Bools) -> None:
        for person in np.flatnonzero(cells.any(axis=1)):
            pricer = self._pricers[person]
            is_other = pricer.worker.posts != lines[person, :, None]
            pricer.costs[is_other & cells[person, :, None]] = NEVER
        self._is_settled |= cells
        self._promise = -np.inf
        owners = self.master.owners
        self.master.forbid(((self.master.lines != lines[owners]) & cells[owners]).any(axis=1))

    def _pruned(self, mix: Mix) -> Floats:
        """Forget forbidden lines, and the least promising of too many. Gives the rest's shares."""
        keep = 4 * len(self._pricers) + 2 * int((mix.shares > 0).sum())
        useless = np.isinf(self.master.costs) & (mix.reduced_costs != 0)
        if len(mix.shares) > 1.5 * keep:
            useless |= mix.reduced_costs > max(np.partition(mix.reduced_costs, keep)[keep], _SLACK)
        if useless.any():
            self.master.drop(useless)
        return mix.shares[~useless]

    def _price(self, mix: Mix, prices: Floats, width: int) -> bool:
        """Ask everyone for lines at these prices. True if any would improve the mix."""
        asked, true = self._cover.post_prices(prices), self._cover.post_prices(mix.prices)
        master, days = self.master, self._days
        best = np.full(len(self._pricers), np.inf)
        np.minimum.at(best, master.owners, master.costs + asked[days, master.lines].sum(axis=1))
        least, offers = best.copy(), {}
        for person in np.flatnonzero(~self._is_settled.all(axis=1)):
            if self._seconds_left() <= 0:
                return False
            cutoff = best[person] - _ROUNDING * (100 + abs(best[person]))
            offer = self._pricers[person].offer(asked, width, cutoff, _LINES_EACH)
            offers[person], least[person] = offer, offer.bound
            best[person] = offer.values.min(initial=best[person])
        rest = self._offset + master.cover_bound(prices)
        self.bound = max(self.bound, rest + least.sum())
        if rest + best.sum() > self._promise:
            self._promise, self.centre = rest + best.sum(), prices
        if not offers:
            return False
        owners = np.concatenate([np.full(len(o.values), person) for person, o in offers.items()])
        lines = np.concatenate([offer.lines for offer in offers.values()])
        values = np.concatenate([offer.values for offer in offers.values()])
        costs = np.rint(values - asked[days, lines].sum(axis=1))
        helps = costs + true[days, lines].sum(axis=1) < mix.thresholds[owners] - _SLACK
        if helps.any():
            master.add(owners[helps], lines[helps], costs[helps])
        return bool(helps.any())
