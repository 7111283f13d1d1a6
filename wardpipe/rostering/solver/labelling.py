"""The compiled table that guides the search for one person's cheapest lines.

A backward pass tabulates the least cost of finishing from each day, state, time worked and count of
weekends. It leaves out the rules that would make the table too large: tallies, for which it charges
a toll per shift instead, and the sliding limits. So it never overstates.

Days count from the start of the span. Shift -1, the last column of an array, is a day off.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numba import njit

from wardpipe.arrays import Bools, Floats, Ints

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

NEVER = 1e30  # finite, so that the table's inner loop can be vectorised
POSSIBLE = 1e29


class Course(NamedTuple):
    """One person's rules over a span of days, given what they work outside it."""

    step: Ints  # [timing, state, shift]: the next state, or -1
    timing: Ints  # [day]: the same but around a change of the clocks
    start: int
    can_end: Bools  # [state]
    worked: Bools  # [state]: whether the day before was worked
    kind: Ints  # [shift]: the table needs only the cheapest shift of each kind
    weekday: Ints  # [day]
    paid: Ints  # [day, shift]
    units: Ints  # [day, shift]: the same on the table's coarser scale
    first_unit: int  # where the count starts, so that it stays positive if `units` are not
    unit_costs: Floats  # [units in all]: never more than the true cost of those hours
    contract: Ints  # least, most, target, under_cost, over_cost
    counted: Ints  # [tally, shift]
    tally_costs: Floats  # [tally, count]
    most_weekends: Ints  # [day]: by its end. Empty if the table charges a toll for them instead
    fewest_weekends: Ints  # [day + 1]: those of the table's first slot. It rises only on Mondays
    hours_room: Ints  # [day + 6]: paid minutes in the seven days to this one. Empty for no limit
    weekend_room: Ints  # [day + 21]: weekends in the four weeks to this one. Empty for no limit


# A step of a kernel needs no entry from Python, which would take as long to compile as it does.
step_of_a_kernel: Callable[[Kernel], Kernel] = njit(
    no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False
)


def compiled(kernel: Kernel) -> Kernel:
    options = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(kernel)
    except RuntimeError:  # no folder to cache in
        return njit(**options)(kernel)


@step_of_a_kernel
def begins_weekend(weekday: int, worked_the_day_before: bool) -> int:
    return 1 if weekday == 5 or (weekday == 6 and not worked_the_day_before) else 0


@step_of_a_kernel
def _cheapest_of_each_kind(kind: Ints, costs: Floats, useful: Ints) -> None:
    """Each day's row lists those shifts, and its last column says how many there are."""
    days, shifts = costs.shape
    for day in range(days):
        for shift in range(shifts):
            useful[day, shift] = shift if kind[shift] == shift else -1
            if costs[day, shift] < costs[day, useful[day, kind[shift]]]:
                useful[day, kind[shift]] = shift
        count = 0
        for place in range(shifts):
            shift = useful[day, place]
            if shift >= 0 and costs[day, shift] < POSSIBLE:
                useful[day, count], count = shift, count + 1
        useful[day, shifts] = count


@step_of_a_kernel
def _reach(course: Course, useful: Ints, low: Ints, high: Ints) -> None:
    """The fewest and most units that can have been worked, by [day, state]."""
    step, units = course.step, course.units
    days, (_, states, shifts) = len(units), step.shape
    for day in range(days + 1):
        for state in range(states):
            low[day, state], high[day, state] = 1 << 40, -1
    low[0, course.start] = high[0, course.start] = course.first_unit
    for day in range(days):
        for state in range(states):
            for place in range(useful[day, shifts] if high[day, state] >= 0 else 0):
                shift = useful[day, place]
                to = step[course.timing[day], state, shift]
                if to >= 0:
                    low[day + 1, to] = min(low[day + 1, to], low[day, state] + units[day, shift])
                    high[day + 1, to] = max(high[day + 1, to], high[day, state] + units[day, shift])


@compiled
def fill_table(  # noqa: C901
    course: Course, costs: Floats, weekend_toll: float, table: Any, low: Ints, high: Ints
) -> None:
    """table[day, state, units, weekends], which is valid from `low` to `high` units [day, state].

    The last slot for weekends is one too many, so that a shift is a plain offset in memory.
    """
    step, units, floor = course.step, course.units, course.fewest_weekends
    days, (_, states, shifts) = len(units), step.shape
    width, slots = table.shape[2:]
    flat, has_weekends = table.reshape(-1), len(course.most_weekends) > 0
    useful = np.empty((days, shifts + 1), np.int64)
    _cheapest_of_each_kind(course.kind, costs, useful)
    _reach(course, useful, low, high)
    fewest = 0
    while fewest < width and course.unit_costs[fewest] > POSSIBLE:
        fewest += 1
    for state in range(states):
        low[days, state] = max(low[days, state], fewest)
        high[days, state] = min(high[days, state], width - 1) if course.can_end[state] else -1
        for unit in range(low[days, state], high[days, state] + 1):
            for slot in range(slots):
                ending = course.tally_costs[0, floor[days] + slot] if has_weekends else 0.0
                table[days, state, unit, slot] = course.unit_costs[unit] + ending
    for day in range(days - 1, -1, -1):
        for state in range(states if has_weekends and course.weekday[day] >= 5 else 0):
            for unit in range(low[day + 1, state], high[day + 1, state] + 1):
                for slot in range(course.most_weekends[day] + 1 - floor[day + 1], slots):
                    table[day + 1, state, unit, slot] = NEVER
        for state in range(states):
            bottom, top = max(low[day, state], 0), min(high[day, state], width - 1)
            low[day, state], high[day, state] = 1 << 40, -1
            if bottom > top:
                continue
            here = (day * states + state) * width
            for cell in range(
                np.uint64((here + bottom) * slots), np.uint64((here + top + 1) * slots)
            ):
                flat[cell] = NEVER
            begins = begins_weekend(course.weekday[day], course.worked[state])
            for place in range(useful[day, shifts]):
                shift = useful[day, place]
                to, length = step[course.timing[day], state, shift], units[day, shift]
                if to < 0:
                    continue
                first = max(bottom, low[day + 1, to] - length)
                last = min(top, high[day + 1, to] - length)
                if first > last:
                    continue
                low[day, state] = min(low[day, state], first)
                high[day, state] = max(high[day, state], last)
                weekend = begins if shift < shifts - 1 else 0
                cost = np.float32(costs[day, shift] + weekend * weekend_toll)
                skip = weekend if has_weekends else 0
                target = np.uint64((here + first) * slots)
                source = np.uint64(
                    (((day + 1) * states + to) * width + first + length) * slots + skip
                )
                for i in range(np.uint64((last - first + 1) * slots - skip)):
                    flat[target + i] = min(flat[target + i], flat[source + i] + cost)
            for unit in range(bottom, top + 1 if floor[day + 1] > floor[day] else 0):
                for slot in range(slots - 1, 0, -1):
                    table[day, state, unit, slot] = table[day, state, unit, slot - 1]
                table[day, state, unit, 0] = NEVER


@compiled
def adjust_tolls(
    course: Course, costs: Floats, table: Any, low: Ints, high: Ints, tolls: Floats, strides: Floats
) -> None:
    """Move each toll towards what its tally really costs on the table's own best line.

    A stride grows while its direction holds and shrinks when it turns, so it finds its own scale.
    """
    days, shifts = course.units.shape
    has_weekends = len(course.most_weekends) > 0
    counts, state, unit = np.zeros(len(tolls), np.int64), course.start, course.first_unit
    for day in range(days):
        best, choice = POSSIBLE, -1
        begins = begins_weekend(course.weekday[day], course.worked[state])
        for shift in range(shifts):
            to, reached = (
                course.step[course.timing[day], state, shift],
                unit + course.units[day, shift],
            )
            if to >= 0 and low[day + 1, to] <= reached <= high[day + 1, to]:
                weekend = begins if shift < shifts - 1 else 0
                slot = counts[0] + weekend - course.fewest_weekends[day + 1] if has_weekends else 0
                value = table[day + 1, to, reached, slot] if slot >= 0 else NEVER
                if value + costs[day, shift] + weekend * tolls[0] < best:
                    best, choice = value + costs[day, shift] + weekend * tolls[0], shift
        if choice < 0:
            return
        counts[0] += begins if choice < shifts - 1 else 0
        for tally in range(1, len(tolls)):
            counts[tally] += course.counted[tally, choice]
        state, unit = (
            course.step[course.timing[day], state, choice],
            unit + course.units[day, choice],
        )
    for tally in range(1 if has_weekends else 0, len(tolls)):
        own, count, toll = course.tally_costs[tally], counts[tally], tolls[tally]
        last = NEVER if own[count] > POSSIBLE else own[count] - own[count - 1] if count else -NEVER
        following = NEVER if own[count + 1] > POSSIBLE else own[count + 1] - own[count]
        if last <= toll <= following:
            continue
        sign = 1.0 if toll < last else -1.0
        stride = abs(strides[tally]) * (1.5 if sign * strides[tally] > 0 else 0.5)
        stride = min(max(stride, 0.1 + 0.02 * abs(toll)), 10.0 + abs(toll))
        strides[tally] = sign * stride
        tolls[tally] = min(toll + stride, last) if sign > 0 else max(toll - stride, following)


@compiled
def prepare(
    course: Course,
    choice_costs: Floats,
    shift_of: Ints,
    tolls: Floats,
    costs: Floats,
    tolled: Floats,
    choices: Ints,
    tails: Floats,
) -> None:
    """Fill each shift's cheapest choice and its cost, bare and with tolls, and the `tails`."""
    days, shifts = costs.shape
    for day in range(days):
        for shift in range(shifts):
            costs[day, shift], choices[day, shift] = NEVER, 0
        for choice in range(len(shift_of)):
            shift = shift_of[choice]
            if choice_costs[day, choice] < costs[day, shift]:
                costs[day, shift], choices[day, shift] = choice_costs[day, choice], choice
        for shift in range(shifts):
            tolled[day, shift] = costs[day, shift]
            for tally in range(1, len(tolls)):
                tolled[day, shift] += tolls[tally] * course.counted[tally, shift]
    for tally in range(len(tolls)):
        is_in_table, least = tally == 0 and len(course.most_weekends) > 0, NEVER
        for count in range(tails.shape[1] - 1, -1, -1):
            least = min(least - tolls[tally], course.tally_costs[tally, count])
            tails[tally, count] = 0.0 if is_in_table and least < POSSIBLE else least
