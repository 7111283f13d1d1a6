"""A rota's summary in sentences, shared by the page, the workbook and the terminal."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from wardpipe.phrases import counted, listed
from wardpipe.reports.words import long_date, short_date
from wardpipe.rostering.cover_costs import SHIFT_POINTS
from wardpipe.rostering.establishment import establishments
from wardpipe.rostering.people import Duty, Wish
from wardpipe.rostering.result import RotaResult
from wardpipe.rostering.rota import Change, Rota, SearchSummary

_WIDE = 0.1  # of the score
_WORTH_SAYING = 0.5  # whole-time equivalents


def rota_title(rota: Rota) -> str:
    return f"Rota, {long_date(rota.instance.days[0])} to {long_date(rota.instance.days[-1])}"


def added_cost(rota: Rota) -> tuple[float, float]:
    """Return what the rota adds to the roster's pay, and to the cost of its expected shortage."""
    ours, rosters = (rota.expected_costs(n) for n in (rota.on_duty, rota.instance.roster.nurses))
    return ours[0] - rosters[0], ours[1] - rosters[1]


def rota_answer(result: RotaResult) -> dict[str, str]:
    """Return the summary's sentences by subject, the ward's concerns first. They name nobody."""
    rota = result.rota
    asked = sum(map(len, rota.instance.wishes_of.values()))
    away = sum(load.away for load in rota.loads)
    answer = {
        "Cover": _cover(rota),
        "Skills": _skills(rota),
        "Staff": _staff(rota),
        "Requests": f"{asked - len(rota.unmet):,} of {asked:,} met." if asked else "",
        "Patterns": _patterns(rota),
        "Hours": _hours(rota),
        "Away": f"{counted(away, 'shift')} on a ward other than the person's own." if away else "",
        "Changes": "" if result.is_live else _changes(rota),
        "Source": " ".join(result.sources),
        "Cost": "" if result.is_live else _cost(rota),
        "Search": _search(rota, rota.effort) if rota.effort else "",
    }
    return {subject: text for subject, text in answer.items() if text or subject == "Source"}


def cover_notes(rota: Rota) -> Iterator[str]:
    """Yield why the cover of the days to come may differ from the names on the page."""
    instance = rota.instance
    if (rota.on_duty != rota.in_cover)[instance.past :].any():
        yield "Each known observation takes one nurse, who does not count towards a minimum."
    if np.broadcast_to(instance.unnamed, rota.on_duty.shape)[instance.past :].any():
        yield "The cover also counts the changes file's absent and extra nurses who have no line."


def rota_notes(rota: Rota) -> Iterator[str]:
    instance = rota.instance
    if owing := [name for name in rota.excused if name not in rota.unbound]:
        yield f"No legal line makes up the hours of {listed(owing)}. The rest stay in the balance."
    if rota.unbound:
        yield f"No legal line leads {listed(rota.unbound)} into the next rota. Mend that one too."
        found = instance.breaches(rota.duties)
        yield from (f"Check {each}" for each in found if each.name in rota.unbound)
    if rota.effort:
        yield from (f"Mended for {each}" for each in instance.to_mend if each.rule != "closed")
    yield from (f"Allowed for {each}" for each in instance.waived_breaches)
    if lapsed := [
        pin for pin in instance.pins if pin.day in instance.days and instance.has_lapsed(pin)
    ]:
        pins = listed(f"{pin.name} on {short_date(pin.day)}" for pin in lapsed)
        yield f"These pinned shifts lapse, as the person is away or the ward is closed: {pins}."
    yield from cover_notes(rota)
    held = {skill for nurse in instance.staff for skill in nurse.skills}
    if unheld := [skill for skill in instance.skills if skill not in held]:
        yield f"Nobody on the staff list has {listed(unheld)}. Check it under [rota.skills]."
    if gone := sorted({duty.name for duty in instance.kept or ()} - instance.nurses.keys()):
        yield f"{listed(gone)}: in the kept rota but not on the staff list, so left out."
    if over := int((rota.on_duty.sum(axis=-1) > instance.figures.max_nurses.sum(axis=-1)).sum()):
        yield f"A ward is over its max_nurses on {counted(over, 'shift')}, to make up hours."
    staffed = {ward for nurse in instance.staff for ward in instance.wards_of(nurse)}
    if empty := [ward for j, ward in enumerate(instance.roster.wards) if j not in staffed]:
        yield f"Nobody on the staff list works on {listed(empty)}."
    if idle := [nurse.name for nurse in instance.staff if not instance.wards_of(nurse)]:
        yield f"{listed(idle)}: given no shifts, because the roster does not have their wards."
    if not any(day < instance.days[0] for day in instance.around):
        yield (
            "No rota is known for the day before this one starts, so everyone is taken to start "
            "rested. Give one with --previous."
        )
    if instance.times.zone is None:
        yield (
            "No timezone is set under [schedule], so changes of the clocks are not allowed for, "
            "and calendars show the ward's times in any zone."
        )


def adrift_by_a_shift(rota: Rota) -> set[str]:
    """Return the people whose balance ends further from level than their longest shift."""
    shifts = rota.instance.times.shifts
    return {
        nurse.name
        for nurse in rota.instance.staff
        if nurse.hours
        and abs(rota.hours[nurse.name].balance) > max(shifts[s].hours for s in nurse.shifts) + 0.01
    }


def wish_in_words(wish: Wish) -> str:
    return f"{'on' if wish.is_on else 'off'} {wish.shift or ''}".strip()


def duty_in_words(duty: Duty | None) -> str:
    return f"{duty.shift}, {duty.ward}" if duty else "off"


def change_in_words(change: Change) -> str:
    was, now = duty_in_words(change.was), duty_in_words(change.now)
    return f"{short_date(change.day)}, {change.name}: {was} -> {now}"


def _cover(rota: Rota) -> str:
    places, gaps = (
        int(rota.instance.roster.nurses[rota.instance.past :].sum()),
        int(rota.unfilled.sum()),
    )
    text = f"{places - int(rota.vacant.sum()):,} of {counted(places, 'rostered shift')} filled"
    text += f", and {gaps:,} to offer to the bank." if gaps else "."
    roster = rota.instance.roster
    if under := np.argwhere(rota.is_under_minimum.any(axis=-1)).tolist():
        which = (
            f"{roster.wards[j]}'s {roster.shifts[s]} shift of {short_date(roster.days[t])}"
            for t, j, s in under
        )
        text += (
            f" A ward is under its minimum on {counted(len(under), 'shift')}: {listed(which, 3)}."
        )
    if rota.spare:
        text += f" Spare hours add {counted(rota.spare, 'shift')} where they help most."
    return text


def _skills(rota: Rota) -> str:
    if not rota.instance.skills:
        return ""
    shifts = (rota.skill_gaps > 0).sum(axis=(0, 1, 2))
    lacking = zip(rota.instance.skills, shifts.tolist(), strict=True)
    short = [f"{skill} on {counted(count, 'shift')}" for skill, count in lacking if count]
    return (
        f"Too few have {listed(short)}." if short else "Every shift has the skills that it needs."
    )


def _staff(rota: Rota) -> str:
    rows = establishments(rota.instance)
    needed, short = sum(row.needed for row in rows), sum(row.short for row in rows)
    text = (
        f"The roster needs {needed:,.1f} whole-time equivalents, and {needed - short:z,.1f} are "
        "employed and not on leave."
    )
    by_ward: dict[str, float] = defaultdict(float)
    for row in rows:
        by_ward[row.ward] += row.short
    worst = max(by_ward, key=by_ward.__getitem__, default="")
    if len(by_ward) > 1 and by_ward[worst] >= _WORTH_SAYING:
        text += f" {worst} is the shortest, by {by_ward[worst]:.1f}."
    return text


def _patterns(rota: Rota) -> str:
    found = rota.patterns
    parts = [
        f"Single nights: {found.single_nights:,} of {counted(found.night_runs, 'run')} of nights."
        * bool(found.night_runs),
        f"Split weekends: {found.split_weekends:,} of {found.weekends:,} worked."
        * bool(found.weekends),
        f"Single days off: {found.single_days_off:,}.",
    ]
    if found.people_who_switch:
        each = found.switches / found.people_who_switch
        parts.append(f"Changes between days and nights: {each:.1f} for each person who works both.")
    return " ".join(filter(None, parts))


def _hours(rota: Rota) -> str:
    balances = [rota.hours[nurse.name].balance for nurse in rota.instance.staff if nurse.hours]
    over, owed = sum(x for x in balances if x > 0), -sum(x for x in balances if x < 0)
    text = f"By the last day, staff have worked {over:,.0f} hours over their contracts"
    text += f", and others owe {owed:z,.0f}."
    if adrift := len(adrift_by_a_shift(rota)):
        return f"{text} {counted(adrift, 'balance')} will be more than a shift from level."
    return text


def _changes(rota: Rota) -> str:
    if rota.instance.kept is None:
        return ""
    people = len({change.name for change in rota.changes})
    whom = f", for {people:,} of the staff" if people else ""
    text = f"{counted(len(rota.changes), 'change')} to the kept rota{whom}."
    if rota.effort and rota.unfilled.any():
        text += (
            " A mend takes nobody past their hours, so it can leave gaps."
            " The outlook names who could work those as extra shifts."
        )
    return text


def _cost(rota: Rota) -> str:
    pay, shortage = added_cost(rota)
    base = sum(rota.expected_costs(rota.instance.roster.nurses))
    share = f" ({(pay + shortage) / base:+z.1%})" if base else ""
    return (
        f"The rota changes the roster's expected cost of {base:,.0f} by "
        f"{pay + shortage:+z,.0f}{share}: {pay:+z,.0f} in pay, and {shortage:+z,.0f} in shortage."
    )


def _search(rota: Rota, effort: SearchSummary) -> str:
    took = f"{'Interrupted after' if effort.was_interrupted else 'Took'} {effort.seconds:.1f} s."
    if rota.instance.kept is not None:
        if effort.gap < 1:
            return f"{took} No mend of the nearby days gives this cover with fewer changes."
        return f"{took} A longer search, with --seconds, might fill more gaps or change less."
    if not effort.gap:
        return f"{took} No rota is better."
    advice = " More --seconds may narrow that." if effort.gap > _WIDE * effort.score else ""
    return (
        f"{took} It scores {effort.score:,.0f} penalty points, where a shift's pay is "
        f"{SHIFT_POINTS}, and the best possible at most {effort.gap:,.0f} fewer "
        f"({effort.gap / effort.score:.1%}).{advice}"
    )
