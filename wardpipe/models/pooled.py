"""One ridge regression per day ahead, shared by all wards.

With each ward's weekly cycle taken out, the change from the origin to h days later is

    count[t + h] - count[t] = slopes[h] . signals[t] + noise

The signals are the gaps from the ward's count up to its running means, the longest of these gaps
averaged over the hospital, and the time of year. Six years of one ward hold only 26 separate 84-day
stretches, too few to learn the slopes from, so all wards share them.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field, PositiveFloat

from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.features import History
from wardpipe.models.protocol import Model, Options

# A ward's size and weekly cycle follow about its last year.
_MEMORY_DAYS = 365
# A ward's size is its usual gap from the running mean with this half-life, and at least the floor.
_SIZE_HALF_LIFE = 30
_SIZE_FLOOR = 0.5
# A ward teaches the others nothing while it first fills.
_OPENING_DAYS = 42
# After this long without a change, a ward is taken to be closed and its count is repeated.
_CLOSED_DAYS = 182
# No ward adds more than this many of its sizes to the hospital's gap.
_GAP_LIMIT = 3.0
# The yearly wave is small beside the gaps, so the penalty holds it back until it has recurred.
_YEARLY_AMPLITUDE = 0.25
# Before any data: in the end half of the longest gap closes, with this time constant.
_PRIOR_SHARE = 0.5
_PRIOR_DAYS = 30


class PooledOptions(Options):
    half_lives: tuple[PositiveFloat, ...] = Field((3, 14, 365), min_length=1)
    penalty: PositiveFloat = 4.0
    calendar: tuple[Literal["weekday", "holiday", "yearly"], ...] = ("weekday", "holiday", "yearly")


@dataclass(frozen=True, eq=False)
class PooledFit:
    options: PooledOptions
    effects: Floats  # [term, ward]: of each weekday and of a holiday, in patients
    slopes: Floats  # [day, signal]

    def forecast(self, history: History, origins: Ints) -> Floats:
        cycle = _cycle_terms(history, self.options) @ self.effects
        signals = _signals(history, cycle, self.options)[0][origins]
        days = origins[:, None] + np.arange(1, history.horizon + 1)
        change = self.slopes @ signals.transpose(0, 2, 1) + cycle[days] - cycle[origins, None]
        closed = _days_unchanged(history.counts)[origins, None] >= _CLOSED_DAYS
        return history.counts[origins, None] + np.where(closed, 0, change)


def fit_pooled(history: History, options: PooledOptions, rng: np.random.Generator) -> PooledFit:
    """Each ward's calendar effects first, then the slopes that all wards share."""
    days = len(history.counts)
    terms = _cycle_terms(history, options)
    effects = _cycle_effects(history.counts, terms[:days])
    cycle = terms @ effects
    signals, sizes = _signals(history, cycle, options)

    # Dividing by size gives large and small wards the same say. Taking the larger of the sizes at
    # both ends of a stretch keeps one ward's sudden jump from dragging everyone's slopes.
    later = np.minimum(np.arange(days) + history.horizon, days - 1)
    weights = _informative(history.counts) / np.maximum(sizes, sizes[later]) ** 2
    levels = np.nan_to_num(history.counts - cycle[:days])
    gram, moments = _normal_equations(signals, levels, weights, history.horizon)

    # Stretches of h days overlap, so they carry about 1/h of the evidence: penalise them h-fold.
    ahead = np.arange(1, history.horizon + 1)
    penalty = options.penalty * ahead
    prior = np.zeros_like(moments)
    prior[:, np.argmax(options.half_lives)] = _PRIOR_SHARE * (1 - np.exp(-ahead / _PRIOR_DAYS))
    gram += penalty[:, None, None] * np.eye(signals.shape[-1])
    moments += penalty[:, None] * prior
    return PooledFit(options, effects, _solve_each(gram, moments))


def _normal_equations(
    signals: Floats, levels: Floats, weights: Floats, horizon: int
) -> tuple[Floats, Floats]:
    """X'WX [day ahead, signal, signal] and X'Wy [day ahead, signal] of every regression at once.

    Wards are summed within each origin first, so no [origin, day, ward] table is ever built.
    """
    days = len(levels)
    weighted = signals * weights[..., None]
    padded = np.pad(levels, ((0, horizon), (0, 0)))
    paths = sliding_window_view(padded, horizon + 1, axis=0).transpose(0, 2, 1)
    products = paths @ weighted  # [origin, 0 to horizon, signal]
    seen = np.arange(days)[:, None] + np.arange(1, horizon + 1) < days  # [origin, day ahead]
    gram = np.tensordot(seen.T, weighted.transpose(0, 2, 1) @ signals, axes=1)
    return gram, np.einsum("od,ods->ds", seen, products[:, 1:] - products[:, :1])


def _signals(history: History, cycle: Floats, options: PooledOptions) -> tuple[Floats, Floats]:
    """Signals [day, ward, signal] and sizes [day, ward], in patients, from no later count."""
    days = len(history.counts)
    levels = history.counts - cycle[:days]
    sizes = np.sqrt(_running_mean(_gap(levels, _SIZE_HALF_LIFE) ** 2, _MEMORY_DAYS))
    sizes = np.hypot(np.nan_to_num(sizes), _SIZE_FLOOR)
    own = [np.nan_to_num(_gap(levels, half_life)) for half_life in options.half_lives]

    # Shared signals are in sizes. Each ward turns them back into its own patients.
    voters = _informative(history.counts)
    votes = np.clip(own[np.argmax(options.half_lives)] / sizes, -_GAP_LIMIT, _GAP_LIMIT)
    shared = [np.sum(votes, axis=1, where=voters) / np.maximum(voters.sum(axis=1), 1)]
    if "yearly" in options.calendar:
        shared.extend(_YEARLY_AMPLITUDE * history.calendar(["yearly"])[:days].T)
    return np.stack(own + [sizes * signal[:, None] for signal in shared], axis=-1), sizes


def _cycle_terms(history: History, options: PooledOptions) -> Floats:
    """[day + horizon, term]: the calendar terms for which each ward has its own effects."""
    return history.calendar([term for term in options.calendar if term != "yearly"])


def _cycle_effects(counts: Floats, terms: Floats) -> Floats:
    """[term, ward]: regress daily changes on changes of the terms, which leaves the level out.

    The James-Stein factor removes the effects of a ward where they are no larger than chance.
    """
    changes, steps = np.diff(counts, axis=0), np.diff(terms, axis=0)
    recency = 0.5 ** (np.arange(len(changes))[::-1] / _MEMORY_DAYS)
    weights = recency[:, None] * ~np.isnan(changes)
    changes = np.nan_to_num(changes)

    gram = np.tensordot(weights.T, steps[:, :, None] * steps[:, None, :], axes=1)
    gram += np.eye(terms.shape[1])  # there may have been no holiday yet
    effects = _solve_each(gram, (weights * changes).T @ steps).T

    fitted = steps @ effects
    explained = np.sum(weights * fitted**2, axis=0)
    noise = np.sum(weights * (changes - fitted) ** 2, axis=0) / np.maximum(weights.sum(axis=0), 1)
    by_chance = terms.shape[1] * noise
    return effects * np.maximum(1 - by_chance / np.maximum(explained, 1e-12), 0)


def _solve_each(gram: Floats, moments: Floats) -> Floats:
    return np.linalg.solve(gram, moments[..., None])[..., 0].astype(np.float64)


def _gap(levels: Floats, half_life: float) -> Floats:
    """[day, ward]: how far the running mean lies above the day's level."""
    return _running_mean(levels, half_life) - levels


def _running_mean(values: Floats, half_life: float) -> Floats:
    """[day, ward]: the exponentially weighted mean since the ward opened, and NaN before."""
    decay = 0.5 ** (1 / half_life)
    totals = np.nan_to_num(values)
    # Each pass doubles the days that a total covers, so 2,000 days take 11 passes.
    reach = 1
    while reach < len(totals):
        totals[reach:] += decay**reach * totals[:-reach]
        reach *= 2
    weight_by_age = np.append(np.nan, np.cumsum(decay ** np.arange(len(values))))
    return totals / weight_by_age[_days_open(values)]


def _informative(counts: Floats) -> Bools:
    """[day, ward]: the ward has filled and has not closed."""
    return (_days_open(counts) > _OPENING_DAYS) & (_days_unchanged(counts) < _CLOSED_DAYS)


def _days_open(counts: Floats) -> Ints:
    return np.cumsum(~np.isnan(counts), axis=0)


def _days_unchanged(counts: Floats) -> Floats:
    """[day, ward]: days since the count last changed, and infinite if it never has."""
    days = np.arange(len(counts), dtype=np.float64)[:, None]
    changed = np.abs(np.diff(counts, axis=0, prepend=np.nan)) > 0
    return days - np.maximum.accumulate(np.where(changed, days, -np.inf))


POOLED = Model(
    description="One ridge regression per day ahead, shared by all wards.",
    options=PooledOptions,
    fit=fit_pooled,
    candidates=(
        {"penalty": 1.0},
        {"penalty": 16.0},
        {"half_lives": (7, 30, 120, 480)},
        {"half_lives": (3, 14, 120)},
        {"calendar": ("weekday", "holiday")},
        {"calendar": ()},
    ),
    joint=True,
    quick=True,
    sampling="adaptive",
)
