"""The marginal value of each further nurse on a shift, in the search's whole points.

A cover is a count of people on one ward and shift. Each ward and shift has one for each grade,
which counts that grade and above, then one for each skill, and last one for supernumerary people.
Values are [day, ward, shift, cover, n]: what nurse n + 1 saves there. They fall with n, so the
costs are convex.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.rostering.instance import RotaInstance
from wardpipe.rostering.people import Duty, Nurse

SHIFT_POINTS = 100  # the pay of the dearest shift, against which the settings' weights are given
_MOST_SAVED = 5000  # points; past this the search's tables would lose their precision
_SPARE = 8  # nurses over the roster whose value is told apart
_CROWDING = 3  # points for each supernumerary person who is already on the shift

# A mend counts only these: it makes up to three changes for a gap, and eight for a minimum.
CHANGE = 2
_NEW_GAP, _NEW_SKILL_GAP, _NEW_UNDER_MINIMUM = 7, 15, 17


@dataclass(frozen=True, eq=False)
class CoverValues:
    """The values of cover on the days that can still change."""

    points_per_cost: float
    fresh: Floats  # the wards' minimums, then skills, then places, and then the shortage avoided
    mending: Floats  # only of the cover that the rota has, or had when it was published

    @classmethod
    def of(cls, instance: RotaInstance) -> "CoverValues":
        figures, ahead = instance.figures, slice(instance.settled, None)
        wanted = instance.roster.nurses[ahead].cumsum(axis=-1)[..., None]
        # A nurse who is on an observation, or absent with no name, does not meet a minimum.
        lost = np.zeros_like(instance.roster.nurses) + instance.observations - instance.unnamed
        lost = lost[ahead].cumsum(axis=-1).clip(0)[..., None]
        least = figures.min_nurses[..., None] + lost
        wanted = np.maximum(wanted, least * (lost > 0)).astype(np.int64)
        skills = instance.skills_needed[ahead][..., None]
        people = len(instance.staff) + len({duty.name for duty in instance.temporary})
        spare_ranks = _SPARE * (2 if figures.rates else 1)  # no-shows give more of them a use
        ranks = np.arange(min(max(wanted.max(), skills.max(initial=0)) + spare_ranks, people + 1))
        is_place, is_skill = ranks < wanted, ranks < skills
        is_minimum = (ranks < least) & is_place
        is_too_many = np.zeros_like(is_place)
        is_too_many[..., -1, :] = ranks >= figures.max_nurses.sum(axis=-1, keepdims=True)
        is_too_many &= ~is_place

        saved = _shortage_saved(instance, len(ranks))[instance.settled - instance.past :]
        scale = min(SHIFT_POINTS / figures.nurse_cost.max(), _MOST_SAVED / max(saved.max(), 1e-9))
        # The last term spreads spare nurses evenly where the scenarios have no use for them.
        spare = np.rint(scale * saved) - np.maximum(ranks - wanted, 0)
        gap = _most_for_one_nurse(np.where(is_place, 0, spare)) + _most_inconvenience(instance)
        places = spare + gap * is_place - gap * is_too_many
        skill = np.rint(1.25 * (dearest := _most_for_one_nurse(np.abs(places))))
        places += (2 * dearest + skill * len(instance.skills)) * is_minimum
        crowding = np.broadcast_to(-_CROWDING * ranks, places[..., :1, :].shape)
        fresh = np.concatenate([places, skill * is_skill, crowding], axis=-2)

        is_new = _was_covered(instance, ranks)
        grades = is_place.shape[-2]
        had, had_skill = is_new[..., :grades, :], is_new[..., grades:-1, :]
        minimum = _NEW_UNDER_MINIMUM + _NEW_SKILL_GAP * len(instance.skills)
        places = np.select(
            [is_minimum & had, is_place & had, is_too_many & ~had], [minimum, _NEW_GAP, -_NEW_GAP]
        )
        parts = places, _NEW_SKILL_GAP * (is_skill & had_skill), np.zeros(crowding.shape)
        return cls(float(scale), fresh, np.concatenate(parts, axis=-2))


def covers_of(instance: RotaInstance, nurse: Nurse) -> list[int]:
    """Return which of a ward and shift's covers a person counts towards."""
    grades = instance.roster.grades
    if nurse.is_supernumerary:
        return [len(grades) + len(instance.skills)]
    skills = (n for n, skill in enumerate(instance.skills, len(grades)) if skill in nurse.skills)
    return [*range(grades.index(nurse.grade), len(grades)), *skills]


def cover_counts(instance: RotaInstance, duties: Sequence[Duty]) -> Ints:
    """Count these duties as [day, ward, shift, cover], on the days that can still change."""
    by_grade = instance.headcount(duties).cumsum(axis=-1)
    counts = by_grade, instance.skill_count(duties), np.zeros_like(by_grade[..., :1])
    return np.concatenate(counts, axis=-1)[instance.settled :]


def cover_costs(values: Floats, present: Ints, days: int) -> Ints:
    """Sum marginal values into costs [day, cover, nurses], which are 0 at the best number.

    `present` counts those who are there whatever the search does. Days beyond those that have
    values cost nothing.
    """
    most = values.shape[-1]
    ranks = np.minimum(present[..., None] + np.arange(most), most - 1)
    falling = np.take_along_axis(np.minimum.accumulate(values, axis=-1), ranks, axis=-1)
    sums = -falling.reshape(len(values), -1, most).cumsum(axis=-1)
    costs = np.pad(sums, ((0, days - len(values)), (0, 0), (1, 0)))
    return (costs - costs.min(axis=-1, keepdims=True)).astype(np.int64)


def _most_for_one_nurse(values: Floats) -> float:
    return float(values.max(axis=(0, 1, 2, 4)).sum())


def _most_inconvenience(instance: RotaInstance) -> float:
    """Return what one more shift can cost its holder: in hours, in a request, and in patterns."""
    weights = instance.settings
    request = weights.request_weight * max((wish.weight for wish in instance.wishes), default=0)
    patterns = weights.single_night_weight + weights.split_weekend_weight
    patterns += 2 * (weights.single_day_off_weight + weights.switch_weight)
    return 2 * SHIFT_POINTS + round(request + patterns)


def _was_covered(instance: RotaInstance, ranks: Ints) -> Bools:
    """Return the places that the kept rota fills, or filled when it was published."""
    now = cover_counts(instance, [*(instance.kept or ()), *instance.temporary])
    return ranks < np.maximum(now, cover_counts(instance, instance.published or ()))[..., None]


def _shortage_saved(instance: RotaInstance, most: int) -> Floats:
    figures = instance.figures_ahead
    seniors = np.zeros((len(instance.occupancy.values), *figures.nurse_cost.shape), dtype=np.int64)
    seniors[..., 0] = 1  # one senior counts once towards every grade
    shortage = [figures.expected(instance.occupancy, n * seniors)[0] for n in range(most + 1)]
    return -figures.shortage_cost[..., None] * np.diff(np.stack(shortage, axis=-1))
