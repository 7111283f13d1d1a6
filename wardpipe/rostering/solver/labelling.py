"""The compiled search for one person's cheapest lines.

A backward pass tabulates the least cost of finishing from each day, state, time worked and count of
weekends. It leaves out the rules that would make the table too large: tallies, for which it charges
a toll per shift instead, and the sliding limits. A forward beam search then keeps every rule, and
takes the table as its guide. Since the table never overstates, the best partial line that the beam
drops is a lower bound on whatever it missed.

Days count from the start of the span. Shift -1, the last column of an array, is a day off.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numba import njit

from wardpipe.arrays import Bools, Floats, Ints

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

NEVER = 1e30  # finite, so that the table's inner loop can be vectorised
_POSSIBLE = 1e29
# The columns of a label, which is a partial line. Its tallies follow, with weekends first.
_STATE, _UNITS, _MINUTES, _RECENT, _WEEKENDS, _TALLIES = range(6)
_SIX_DAYS = (1 << 48) - 1  # a byte for each recent shift


class Course(NamedTuple):
    """One person's rules over a span of days, given what they work outside it."""

    step: Ints  # [day, state, shift]: the next state, or -1
    start: int
    can_end: Bools  # [state]
    worked: Bools  # [state]: whether the day before was worked
    kind: Ints  # [shift]: the table needs only the cheapest shift of each kind
    weekday: Ints  # [day]
    paid: Ints  # [day, shift]
    units: Ints  # [day, shift]: the same on the table's coarser scale
    unit_costs: Floats  # [units in all]: never more than the true cost of those hours
    contract: Ints  # least, most, target, under_cost, over_cost
    counted: Ints  # [tally, shift]
    tally_costs: Floats  # [tally, count]
    most_weekends: Ints  # [day]: by its end. Empty if the table charges a toll for them instead
    hours_room: Ints  # [day + 6]: paid minutes in the seven days to this one. Empty for no limit
    weekend_room: Ints  # [day + 21]: weekends in the four weeks to this one. Empty for no limit


# A step of a kernel needs no entry from Python, which would take as long to compile as it does.
_step: Callable[[Kernel], Kernel] = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)


def _compiled(kernel: Kernel) -> Kernel:
    options = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(kernel)
    except RuntimeError:  # no folder to cache in
        return njit(**options)(kernel)


@_step
def _begins_weekend(weekday: int, worked_the_day_before: bool) -> int:
    return 1 if weekday == 5 or (weekday == 6 and not worked_the_day_before) else 0


@_step
def _reach(course: Course, costs: Floats, low: Ints, high: Ints) -> None:
    """The fewest and most units that can have been worked, by [day, state]."""
    step, units = course.step, course.units
    days, states, shifts = step.shape
    for day in range(days + 1):
        for state in range(states):
            low[day, state], high[day, state] = 1 << 40, -1
    low[0, course.start] = high[0, course.start] = 0
    for day in range(days):
        for state in range(states):
            for shift in range(shifts if high[day, state] >= 0 else 0):
                to = step[day, state, shift]
                if to >= 0 and costs[day, shift] < _POSSIBLE:
                    low[day + 1, to] = min(low[day + 1, to], low[day, state] + units[day, shift])
                    high[day + 1, to] = max(high[day + 1, to], high[day, state] + units[day, shift])


@_compiled
def fill_table(  # noqa: C901
    course: Course, costs: Floats, weekend_toll: float, table: Any, low: Ints, high: Ints
) -> None:
    """table[day, state, units, weekends], which is valid from `low` to `high` units [day, state].

    The last slot for weekends is one too many, so that a shift is a plain offset in memory.
    """
    step, units, kind = course.step, course.units, course.kind
    days, states, shifts = step.shape
    width, slots = table.shape[2:]
    flat, has_weekends = table.reshape(-1), len(course.most_weekends) > 0
    _reach(course, costs, low, high)
    fewest = 0
    while fewest < width and course.unit_costs[fewest] > _POSSIBLE:
        fewest += 1
    for state in range(states):
        low[days, state] = max(low[days, state], fewest)
        high[days, state] = min(high[days, state], width - 1) if course.can_end[state] else -1
        for unit in range(low[days, state], high[days, state] + 1):
            for slot in range(slots):
                ending = course.tally_costs[0, slot] if has_weekends else 0.0
                table[days, state, unit, slot] = course.unit_costs[unit] + ending
    cheapest = np.empty(shifts, np.int64)
    for day in range(days - 1, -1, -1):
        for state in range(states if has_weekends and course.weekday[day] >= 5 else 0):
            for unit in range(low[day + 1, state], high[day + 1, state] + 1):
                for slot in range(course.most_weekends[day] + 1, slots):
                    table[day + 1, state, unit, slot] = NEVER
        for shift in range(shifts):
            cheapest[shift] = shift
            if costs[day, shift] < costs[day, cheapest[kind[shift]]]:
                cheapest[kind[shift]] = shift
        for state in range(states):
            bottom, top = low[day, state], min(high[day, state], width - 1)
            low[day, state], high[day, state] = 1 << 40, -1
            if bottom > top:
                continue
            here = (day * states + state) * width
            for cell in range(
                np.uint64((here + bottom) * slots), np.uint64((here + top + 1) * slots)
            ):
                flat[cell] = NEVER
            begins = _begins_weekend(course.weekday[day], course.worked[state])
            for shift in range(shifts):
                to, length = step[day, state, shift], units[day, shift]
                if to < 0 or cheapest[kind[shift]] != shift or costs[day, shift] > _POSSIBLE:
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


@_step
def _sift(heap: Ints, size: int, at: int, keys: Floats) -> None:
    item = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[heap[child + 1]] < keys[heap[child]]:
            child += 1
        if keys[heap[child]] >= keys[item]:
            break
        heap[at], at = heap[child], child
    heap[at] = item


@_step
def _is_new(seen: Ints, labels: Ints, row: int) -> bool:
    """Note a label's hash in an open-addressed set."""
    key = 1
    for column in range(labels.shape[1]):
        key = (key ^ (key >> 29) ^ labels[row, column]) * 0x2545F4914F6CDD1D + 1
    at = (key >> 20) & (len(seen) - 1)
    while seen[at] != 0 and seen[at] != key:
        at = (at + 1) & (len(seen) - 1)
    is_new, seen[at] = seen[at] == 0, key
    return bool(is_new)


@_step
def _recently_paid(paid: Ints, recent: int, day: int, days_back: int) -> int:
    total = 0
    for back in range(min(days_back, day)):
        total += paid[day - 1 - back, ((recent >> (8 * back)) & 255) - 1]
    return total


@_step
def _recent_weekends(bits: int, weeks: int) -> int:
    bits &= (1 << weeks) - 1
    return (bits & 1) + (bits >> 1 & 1) + (bits >> 2 & 1) + (bits >> 3 & 1)


@_step
def _closing_cost(course: Course, labels: Ints, row: int) -> float:
    """What a whole line costs for its hours and tallies, if it fits the days that follow."""
    days, minutes, contract = len(course.step), labels[row, _MINUTES], course.contract
    if not contract[0] <= minutes <= contract[1]:
        return NEVER
    for ahead in range(6 if len(course.hours_room) else 0):
        paid = _recently_paid(course.paid, labels[row, _RECENT], days, 6 - ahead)
        if paid > course.hours_room[days + ahead]:
            return NEVER
    for ahead in range(1, 4 if len(course.weekend_room) else 0):
        weekends = _recent_weekends(labels[row, _WEEKENDS], 4 - ahead)
        if weekends > course.weekend_room[days - 1 + 7 * ahead]:
            return NEVER
    over = minutes - contract[2]
    cost = float(max(-over * contract[3], over * contract[4]) // 60)
    for tally in range(len(course.counted)):
        cost += course.tally_costs[tally, labels[row, _TALLIES + tally]]
    return cost


@_compiled
def beam(  # noqa: C901
    course: Course,
    costs: Floats,
    tails: Floats,
    table: Any,
    low: Ints,
    high: Ints,
    cutoff: float,
    lines: Ints,
    values: Floats,
) -> float:
    """Fill `lines` [width, day] and their `values`. Returns a bound on any line not among them.

    `tails` [tally, count] is the least that a tally can come to cost, net of the tolls to come.
    """
    step, units, paid, counted = course.step, course.units, course.paid, course.counted
    hours_room, weekend_room = course.hours_room, course.weekend_room
    (days, _, shifts), width, tallies = step.shape, len(lines), len(counted)
    has_weekends = len(course.most_weekends) > 0
    labels = np.zeros((2 * width, _TALLIES + tallies), np.int64)  # today's half, and tomorrow's
    spent = np.zeros(2 * width)
    came_by = np.empty((days, width), np.int64)  # parent * shifts + shift
    heap, promise = np.empty(width * shifts, np.int64), np.empty(width * shifts)
    buckets = 4
    while buckets < 2 * width * shifts:
        buckets *= 2
    seen = np.empty(buckets, np.int64)
    labels[0, _STATE], alive, missed = course.start, 1, cutoff
    for day in range(days):
        now, then, weekday, size = day % 2 * width, (day + 1) % 2 * width, course.weekday[day], 0
        for parent in range(alive):
            row = now + parent
            state, room = labels[row, _STATE], course.contract[1] - labels[row, _MINUTES]
            begins = _begins_weekend(weekday, course.worked[state])
            if len(hours_room):
                room = min(
                    room, hours_room[day] - _recently_paid(paid, labels[row, _RECENT], day, 6)
                )
            if begins and len(weekend_room):
                earlier = labels[row, _WEEKENDS] >> (weekday - 5)
                if _recent_weekends(earlier, 3) >= weekend_room[day]:
                    room = 0
            for shift in range(shifts):
                to, unit = step[day, state, shift], labels[row, _UNITS] + units[day, shift]
                if to < 0 or not low[day + 1, to] <= unit <= high[day + 1, to]:
                    continue
                if shift < shifts - 1 and paid[day, shift] > room:
                    continue
                weekends = labels[row, _TALLIES] + (begins if shift < shifts - 1 else 0)
                value = spent[row] + costs[day, shift] + tails[0, weekends]
                value += table[day + 1, to, unit, weekends if has_weekends else 0]
                for tally in range(1, tallies):
                    value += tails[tally, labels[row, _TALLIES + tally] + counted[tally, shift]]
                if value < cutoff:
                    heap[size] = parent * shifts + shift
                    promise[heap[size]], size = value, size + 1
        for at in range(size // 2 - 1, -1, -1):
            _sift(heap, size, at, promise)
        for at in range(buckets):
            seen[at] = 0
        alive = 0
        while size and alive < width:
            move, size = heap[0], size - 1
            heap[0] = heap[size]
            _sift(heap, size, np.int64(0), promise)
            row, shift, new = now + move // shifts, move % shifts, then + alive
            state, works = labels[row, _STATE], shift < shifts - 1
            begins = _begins_weekend(weekday, course.worked[state]) if works else 0
            labels[new, _STATE] = step[day, state, shift]
            labels[new, _UNITS] = labels[row, _UNITS] + units[day, shift]
            labels[new, _MINUTES] = labels[row, _MINUTES] + paid[day, shift]
            if len(hours_room):
                recent = labels[row, _RECENT] << 8 | (shift + 1 if works else 0)
                labels[new, _RECENT] = recent & _SIX_DAYS
            if len(weekend_room):
                labels[new, _WEEKENDS] = (labels[row, _WEEKENDS] << int(weekday == 5) | begins) & 15
            for tally in range(tallies):
                added = counted[tally, shift] if tally else begins
                labels[new, _TALLIES + tally] = labels[row, _TALLIES + tally] + added
            if _is_new(seen, labels, new):  # otherwise a cheaper line has the same future
                spent[new], came_by[day, alive] = spent[row] + costs[day, shift], move
                alive += 1
        if size:
            missed = min(missed, promise[heap[0]])
    for found in range(width):
        values[found], row, at = NEVER, days % 2 * width + found, found
        if found < alive:
            values[found] = spent[row] + _closing_cost(course, labels, row)
            for day in range(days - 1, -1, -1):
                lines[found, day], at = came_by[day, at] % shifts, came_by[day, at] // shifts
    return missed


@_compiled
def adjust_tolls(
    course: Course, costs: Floats, table: Any, low: Ints, high: Ints, tolls: Floats, strides: Floats
) -> None:
    """Move each toll towards what its tally really costs on the table's own best line.

    A stride grows while its direction holds and shrinks when it turns, so it finds its own scale.
    """
    days, _, shifts = course.step.shape
    has_weekends = len(course.most_weekends) > 0
    counts, state, unit = np.zeros(len(tolls), np.int64), course.start, 0
    for day in range(days):
        best, choice = _POSSIBLE, -1
        begins = _begins_weekend(course.weekday[day], course.worked[state])
        for shift in range(shifts):
            to, reached = course.step[day, state, shift], unit + course.units[day, shift]
            if to >= 0 and low[day + 1, to] <= reached <= high[day + 1, to]:
                weekend = begins if shift < shifts - 1 else 0
                value = table[day + 1, to, reached, counts[0] + weekend if has_weekends else 0]
                if value + costs[day, shift] + weekend * tolls[0] < best:
                    best, choice = value + costs[day, shift] + weekend * tolls[0], shift
        if choice < 0:
            return
        counts[0] += begins if choice < shifts - 1 else 0
        for tally in range(1, len(tolls)):
            counts[tally] += course.counted[tally, choice]
        state, unit = course.step[day, state, choice], unit + course.units[day, choice]
    for tally in range(1 if has_weekends else 0, len(tolls)):
        own, count, toll = course.tally_costs[tally], counts[tally], tolls[tally]
        last = NEVER if own[count] > _POSSIBLE else own[count] - own[count - 1] if count else -NEVER
        following = NEVER if own[count + 1] > _POSSIBLE else own[count + 1] - own[count]
        if last <= toll <= following:
            continue
        sign = 1.0 if toll < last else -1.0
        stride = abs(strides[tally]) * (1.5 if sign * strides[tally] > 0 else 0.5)
        stride = min(max(stride, 0.1 + 0.02 * abs(toll)), 10.0 + abs(toll))
        strides[tally] = sign * stride
        tolls[tally] = min(toll + stride, last) if sign > 0 else max(toll - stride, following)


@_compiled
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
            tails[tally, count] = 0.0 if is_in_table and least < _POSSIBLE else least
