"""The recourse that the log shows to be already used."""

from collections.abc import Sequence

from wardpipe.advice.options import TemporarySource
from wardpipe.advice.problem import Settled
from wardpipe.arrays import Bools
from wardpipe.duty.staffing import Staffing
from wardpipe.names import name_key


def settled(staffing: Staffing, sources: Sequence[TemporarySource], is_over: Bools) -> Settled:
    """Return the moves, bookings and refusals that the log has for each shift."""
    roster, sheet = staffing.roster, staffing.sheet
    found = Settled.nothing(roster.nurses.shape, len(sources))
    found.is_over[:] = is_over
    days, wards, shifts = (
        {label: place for place, label in enumerate(axis)}
        for axis in (roster.days, roster.wards, roster.shifts)
    )
    numbers = {name_key(source.name): place for place, source in enumerate(sources)}
    for day, name, _, shift, _ in (duty for duty in sheet.duties if duty.day in days):
        found.moves[days[day], shifts[shift]] += (name, day) in sheet.moved
        if (source := name_key(sheet.temporary.get((name, day), ""))) in numbers:
            found.filled[days[day], shifts[shift], numbers[source]] += 1
    for day, shift, ward, source in sheet.declined:
        if day in days and ward in wards and shift in shifts and name_key(source) in numbers:
            cell = days[day], wards[ward], shifts[shift], numbers[name_key(source)]
            found.declined[cell] = True
    return found
