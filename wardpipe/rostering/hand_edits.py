"""Loading a rota from a file: what was edited by hand, and what the log has changed meanwhile.

This is a three-way merge. A cell that differs from the duty is an edit, unless it only shows what
the duty was before some later event. Each edit is kept and listed, or the whole file is refused.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from itertools import product

from wardpipe.errors import InputError
from wardpipe.phrases import counted, listed
from wardpipe.reports.words import short_date
from wardpipe.rostering.checker import Breach, Checker
from wardpipe.rostering.inputs import KeptFile
from wardpipe.rostering.people import Duty, LeaveDay
from wardpipe.rostering.period_duty import Slot, by_slot, joined, slots_of, within, without
from wardpipe.rostering.rota import Change
from wardpipe.rostering.shift_times import ShiftTimes
from wardpipe.rostering.starting_point import StartingPoint

# The staff list or the settings may have changed these since the file was made, so a mend sees to
# them. A breach of any other rule in a file of unknown origin is taken for someone's slip.
_MENDED_RULES = frozenset(
    {"leave", "employment", "closed", "shifts", "wards", "days_off", "pinned"}
)
_MOST_SHOWN = 20
_WEEK, _MOST_SHIFTS_A_WEEK = timedelta(days=7), 4


def merged(kept: KeptFile, duty: StartingPoint, times: ShiftTimes) -> StartingPoint:
    """Return the file's rota, with whatever the log has recorded since the file was written."""
    merge = _Merge(kept, _with_what_is_beside(kept, duty))
    shifts, edits, overtaken = merge.shifts_and_edits()
    merge.check_temporary()
    duty, typed_leave = merge.duty, merge.typed_leave
    lost = (shifts.keys() - duty.shifts.keys()) & duty.current.absent_since.keys()
    leave: dict[str, dict[date, LeaveDay]] = defaultdict(dict)
    for (name, day), each in typed_leave.items():
        leave[name][day] = each
    # Where leave was typed over a shift that is not known, it may have been any shift. A few marked
    # days stand for a shift each, and a longer block for its share of the contract.
    unknown = list(typed_leave) if merge.shown is None else []
    for name, day in unknown:
        if sum(abs(other - day) < _WEEK for other in leave[name]) <= _MOST_SHIFTS_A_WEEK:
            hours = max(times.shifts[shift].hours for shift in duty.nurses[name].shifts)
            leave[name][day] = leave[name][day]._replace(hours=hours)
    maybe = [
        Duty(day, "", duty.nurses[name].ward, shift, duty.nurses[name].grade)
        for (name, day), shift in product(unknown, times.shifts)
    ]
    emptied = [c.was for c in edits if c.was and (c.name, c.day) not in typed_leave]
    reference = merge.visible if duty.current.version else merge.shown or merge.typed
    return replace(
        duty,
        shifts=shifts,
        own_leave=joined(duty.own_leave, leave),
        filled=[*_less(duty.filled, emptied), *maybe],
        planned_away={*duty.planned_away, *unknown},
        reference=sorted(reference.values()),
        edits=edits,
        draft=kept.provenance,
        withdrawn=(*duty.withdrawn, *reference.values()),
        notes=list(_notes(typed_leave, overtaken, sorted(lost))),
    )


def check_rules(
    kept: KeptFile, start: StartingPoint, checker: Checker, is_final: bool, may_mend: bool
) -> None:
    """Refuse edits that break a rule. A rota that `is_final` is published with no mend."""
    current = start.current
    around = [duty for duties in current.around.values() for duty in duties]
    now = by_slot(start.standing) | by_slot([change.now for change in start.edits if change.now])
    was = now | {(change.name, change.day): change.was for change in start.edits}
    after = [*around, *now.values()]
    if breaches := checker.new_breaches([*around, *filter(None, was.values())], after):
        raise _refusal(kept, breaches, "Correct it, and load it again.")
    if not is_final and (may_mend or kept.provenance or current.version):
        return

    def counts(breach: Breach) -> bool:
        slots = [(duty.name, duty.day) for duty in breach.duties]
        is_to_come = any(day >= current.today and day in current.period for _, day in slots)
        was_chosen = any(slot in current.recorded for slot in slots)
        return is_to_come and not was_chosen and (is_final or breach.rule not in _MENDED_RULES)

    accepted = [duty for slot, duty in current.shifts.items() if not start.is_away(*slot)]
    if breaches := list(filter(counts, checker.new_breaches([*around, *accepted], after))):
        cure = "Correct it, or have it mended: give it to --keep with --mend and no --publish."
        raise _refusal(kept, breaches, cure)


def _since(kept: KeptFile, duty: StartingPoint) -> int:
    """Return the last entry of the log that the file is known to have seen."""
    return kept.stamp.event if kept.stamp else duty.current.provenance.event


def _with_what_is_beside(kept: KeptFile, duty: StartingPoint) -> StartingPoint:
    """Return the duty with the leave, missed shifts and gaps that were written with the file."""
    current, provenance = duty.current, kept.provenance
    ended = {slot for slot, number in current.freed.items() if number > _since(kept, duty)}
    own = without(kept.leave if provenance else joined(duty.own_leave, kept.leave), ended)
    duty = replace(duty, own_leave=within(own, current.period))
    if provenance is not None:
        shifts, planned = by_slot(provenance.missed) | dict(duty.shifts), set(provenance.unrostered)
        duty = replace(duty, shifts=shifts, planned_away=planned, withdrawn=provenance.withdrawn)
        return (
            duty
            if current.version
            else replace(duty, filled=(*provenance.duties, *provenance.vacated))
        )
    if current.version is None:
        planned = slots_of(duty.leave) - by_slot(kept.rota.duties).keys()
        # The file may not give a leaver's grade, and a senior's place stands for any grade's.
        filled = [
            each if each.name in duty.nurses else each._replace(grade=duty.grades[0])
            for each in kept.rota.duties
        ]
        return replace(duty, filled=filled, planned_away=planned)
    return duty


class _Merge:
    def __init__(self, kept: KeptFile, duty: StartingPoint) -> None:
        self.kept, self.duty, self.current = kept, duty, duty.current
        self.since = _since(kept, duty)
        temporary = self.current.temporary_names
        self.typed = by_slot([each for each in kept.rota.duties if each.name not in temporary])
        self.visible = by_slot(duty.standing)
        # What the file showed before anyone edited it. It is None if that is not known.
        self.shown = self.visible if self.current.version else None
        self.shown = by_slot(kept.provenance.duties) if kept.provenance else self.shown
        self._was_missed = by_slot(kept.provenance.missed if kept.provenance else ())
        self._wards = {duty.nurses[name].ward for name in kept.rota.names if name in duty.nurses}

    @cached_property
    def typed_leave(self) -> dict[Slot, LeaveDay]:
        """The cells that are marked as leave, but for those that wardpipe marked itself."""
        return {
            (name, day): LeaveDay(kind=kind)
            for day, name, kind in self.kept.rota.away
            if day in self.current.period and not self.duty.is_away(name, day)
            if not self._was_away((name, day))
        }

    def shifts_and_edits(self) -> tuple[dict[Slot, Duty], list[Change], list[Slot]]:
        """Return the merged shifts, the edits, and the cells in which the file is out of date."""
        shown, shifts, edits, overtaken = self.shown or {}, dict(self.duty.shifts), [], []
        slots = self.typed.keys() | self.visible.keys() | shown.keys()
        for slot in sorted(filter(self._speaks_of, slots), key=lambda slot: slot[::-1]):
            typed, was, (name, day) = self.typed.get(slot), shown.get(slot), slot
            if slot in self.typed_leave:
                shifts |= {slot: was} if was and slot not in shifts else {}
            elif not _is_same(typed, self.visible.get(slot)):
                if any(_is_same(typed, each) for each in self._earlier_states(slot)):
                    overtaken.append(slot)
                    continue
                self._check_may_change(slot, typed, was)
                shifts.pop(slot, None)
                shifts |= {slot: typed} if typed else {}
            elif typed is None and self.duty.is_away(*slot):
                continue
            if self.shown is not None and not _is_same(typed, was):
                edits.append(Change(day, name, was, typed))
        return shifts, edits, overtaken

    def check_temporary(self) -> None:
        """Refuse an edit to a temporary worker's shifts, which only the log holds."""
        current, now = self.current, by_slot(self.current.temporary)
        typed = by_slot([d for d in self.kept.rota.duties if d.name in current.temporary_names])
        for slot in sorted(filter(self._speaks_of, now.keys() | typed.keys())):
            is_older = self._later(slot) if self.kept.stamp else slot in current.recorded
            is_older = is_older or slot in current.absent_since or self._was_away(slot)
            if not (is_older or _is_same(typed.get(slot), now.get(slot))):
                problem = f"{slot[0]}'s shift on {short_date(slot[1])} is a temporary worker's."
                raise _refusal(self.kept, [problem], "Change it with `wardpipe record`.")

    def _speaks_of(self, slot: Slot) -> bool:
        """Say whether the file has a cell. One ward's sheet, or one week's, leaves the rest be."""
        (name, day), rota, nurse = slot, self.kept.rota, self.duty.nurses.get(slot[0])
        has_person = name in rota.names or (nurse is not None and nurse.ward in self._wards)
        return has_person and (bool(self.kept.provenance) or rota.days[0] <= day <= rota.days[-1])

    def _was_away(self, slot: Slot) -> bool:
        """Say whether the file may have been written while its person was away on that day."""
        was_marked = slot in self.duty.planned_away or slot in self._was_missed
        is_back = self.current.freed.get(slot)
        return was_marked if is_back is None else is_back > self.since

    def _earlier_states(self, slot: Slot) -> list[Duty | None]:
        """Return what the file may show in a cell only because it is older than the duty."""
        recorded = self.current.recorded.get(slot, ())
        states = [each.before for each in recorded if each.number > self.since]
        if not self.duty.is_away(*slot):
            return [*states, None] if self._was_away(slot) else states
        number = self.current.absent_since.get(slot)
        knew = self.kept.stamp is not None and number is not None and number <= self.since
        knew = knew or (self.kept.provenance is not None and slot not in (self.shown or {}))
        return states if knew else [*states, self.duty.shifts.get(slot)]

    def _later(self, slot: Slot) -> list[int]:
        return [x.number for x in self.current.recorded.get(slot, ()) if x.number > self.since]

    def _check_may_change(self, slot: Slot, typed: Duty | None, was: Duty | None) -> None:
        name, day = slot
        if self.kept.stamp and (later := self._later(slot)):
            cell = f"{name}'s shift on {short_date(day)}"
            problem = f"Event {later[-1]} has changed {cell} since the file was written."
            raise _refusal(self.kept, [problem], "Start again from the rota as it now stands.")
        is_edit = self.shown is not None and not _is_same(typed, was)
        if is_edit and typed and name not in self.duty.nurses:
            cure = "Correct the name, or record temporary staff with `wardpipe record work`."
            raise _refusal(self.kept, [f"{name} is not on the staff list."], cure)


def _less(filled: Iterable[Duty], emptied: Iterable[Duty]) -> list[Duty]:
    """Return the promised places, without those that someone has emptied on purpose."""
    places = list(filled)
    for was in emptied:
        if same := [each for each in places if each._replace(name=was.name) == was]:
            places.remove(was if was in same else same[0])
    return places


def _notes(
    typed_leave: Iterable[Slot], overtaken: Sequence[Slot], lost: Sequence[Slot]
) -> Iterable[str]:
    if slots := sorted(typed_leave):
        yield f"These days were marked by hand, and are kept as leave: {_in_words(slots)}."
    if lost:
        yield f"These shifts are gaps, as their people are now recorded off: {_in_words(lost)}."
    if overtaken:
        yield (
            f"The file is older than the duty in {counted(len(overtaken), 'cell')}, where the "
            f"duty stands: {_in_words(overtaken)}."
        )


def _is_same(one: Duty | None, other: Duty | None) -> bool:
    return (one and (one.ward, one.shift)) == (other and (other.ward, other.shift))


def _in_words(slots: Iterable[Slot]) -> str:
    return listed(f"{name} on {short_date(day)}" for name, day in slots)


def _refusal(kept: KeptFile, problems: Sequence[Breach | str], cure: str) -> InputError:
    lines = list(map(str, problems[:_MOST_SHOWN]))
    lines += [f"And {len(problems) - _MOST_SHOWN:,} more."] * (len(problems) > _MOST_SHOWN)
    return InputError(
        "\n".join([f"{kept.name} is refused, and nothing was written.", *lines, cure])
    )
