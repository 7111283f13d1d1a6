"""Counts that are too far from a ward's recent ones to be believed at first sight.

Each is judged by its own ward's habits, so a steady ward and a wild one are both seldom doubted.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wardpipe.arrays import Bools, Floats

_RECENT_DAYS = 14  # two of each weekday, so that a ward that empties at weekends is not doubted
_HABIT_DAYS = 365
_WITNESS_DAYS = 7

# A digit too many or too few changes a count at least twofold.
_WARD_FACTOR, _TOTAL_FACTOR = 2.0, 1.4
# In patients, and in multiples of the change that the ward exceeds on one day in a hundred.
_LEAST_RISE, _RISE_STEPS = 12, 3
_LEAST_FALL, _FALL_STEPS = 7, 2
_LEAST_EMPTIED = 5  # alone. Wards that empty on the same day need only to have had a few
_LEAST_EMPTIED_TOGETHER = 3
_HABIT_OF_EMPTYING = 3  # times in a year

Fate = Literal["unproven", "borne out", "contradicted"]


@dataclass(frozen=True)
class Jump:
    day: int
    ward: int | None  # None for the total of all wards
    count: float
    before: float  # the last count before it
    fate: Fate  # by the counts of later days


def jumps_on(counts: Floats, known: Bools, day: int) -> list[Jump]:
    """Of counts [day, ward] with gaps filled. Only `known` ones are doubted, or bear one out."""
    settled = np.flatnonzero(np.isfinite(counts[max(day - _RECENT_DAYS, 0)]) & known[day])
    if day < _RECENT_DAYS or not len(settled):
        return []
    start = max(day - _HABIT_DAYS, 0)
    span = slice(start, day + _WITNESS_DAYS + 1)
    series, at = counts[span][:, settled], day - start
    later = np.where(known[day + 1 :, settled], counts[day + 1 :, settled], np.nan)
    is_believed = (series[at] == 0) & _empties_by_habit(series[:at])
    found = [
        Jump(day, int(settled[j]), series[at, j], series[at - 1, j], _fate(series, at, j, later))
        for j in sorted({*_far(series, at, _WARD_FACTOR), *_emptied(series, at)})
        if not is_believed[j]
    ]
    total = series.sum(axis=1, keepdims=True)
    if not found and list(_far(total, at, _TOTAL_FACTOR)):
        totals = counts[day + 1 :, settled].sum(axis=1, keepdims=True)
        return [Jump(day, None, total[at, 0], total[at - 1, 0], _fate(total, at, 0, totals))]
    return found


def _usual_range(series: Floats, day: int) -> tuple[Floats, Floats]:
    """[ward] twice. The most extreme recent day is left out, since it may be a slip itself."""
    recent = np.sort(series[day - _RECENT_DAYS : day], axis=0)
    return np.minimum(recent[1], series[day - 1]), np.maximum(recent[-2], series[day - 1])


def _large_step(counts: Floats) -> float:
    """A change seen on one day in a hundred, and at least twice."""
    steps = np.sort(np.abs(np.diff(counts[np.isfinite(counts)])))
    return float(steps[-max(len(steps) // 100 + 1, 3)])  # one slip makes two large steps


def _far(series: Floats, day: int, factor: float) -> Iterator[int]:
    low, high = _usual_range(series, day)
    count = series[day]
    rises = (count >= factor * high) & (count - high >= _LEAST_RISE)
    falls = (count * factor <= low) & (low - count >= _LEAST_FALL)
    for ward in np.flatnonzero(rises | falls):
        steps = _RISE_STEPS if rises[ward] else _FALL_STEPS
        distance = max(count[ward] - high[ward], low[ward] - count[ward])
        if distance >= steps * _large_step(series[:day, ward]):
            yield int(ward)


def _empties_by_habit(series: Floats) -> Bools:
    """[ward]: it has gone from some patients to none several times, as a waiting area does."""
    return np.asarray(((series[1:] == 0) & (series[:-1] > 0)).sum(axis=0) >= _HABIT_OF_EMPTYING)


def _emptied(series: Floats, day: int) -> list[int]:
    """Zero is what an export writes for a count that it lacks."""
    low, _ = _usual_range(series, day)
    wards = np.flatnonzero((series[day] == 0) & (low >= _LEAST_EMPTIED_TOGETHER))
    sudden = [int(w) for w in wards if series[day - 1, w] >= _large_step(series[:day, w])]
    if len(wards) > 1:
        return wards.tolist() if sudden else []
    return [ward for ward in sudden if series[day - 1, ward] >= _LEAST_EMPTIED]


def _fate(series: Floats, day: int, ward: int, later: Floats) -> Fate:
    """Borne out by a later count that is nearer to it, in ratio, than to the one before it.

    More zeros prove nothing, since a broken export goes on writing them.
    """
    count, before = series[day, ward], series[day - 1, ward]
    witnesses = later[later[:, ward] > 0, ward][:_WITNESS_DAYS]
    midway = np.sqrt(max(count, 1) * max(before, 1))
    if (witnesses >= midway if count > before else witnesses <= midway).any():
        return "borne out"
    is_empty_again = count > before and (later[:, ward] == 0).any()
    return "contradicted" if len(witnesses) or is_empty_again else "unproven"
