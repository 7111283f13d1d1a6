"""Checks across the tables of shifts, grades and wards: each key in its place, each name known."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from wardpipe.errors import InputError
from wardpipe.names import did_you_mean, name_key
from wardpipe.phrases import quoted
from wardpipe.settings.section import Section, dotted
from wardpipe.settings.staffing import GradeRules, GradeSettings, StaffingSettings, WardSettings

MAX_SHIFTS = 8
MAX_GRADES = 6  # whether the pools suffice is checked for every set of grades
_MAX_NAME_LENGTH = 40

# One leave file can serve all grades, by its grade column.
_KEYS_OF_A_GRADE = [key for key in GradeSettings.model_fields if key != "leave"]
# A table by shift that left one of these out would plan that shift on a default.
_NEEDED_ON_EVERY_SHIFT = ("nurse_cost", "shortage_cost", "patients_per_nurse")

Where = tuple[str, ...]


def faults_across_tables(
    shifts: Collection[str],
    grades: Mapping[str, GradeSettings],
    staffing: StaffingSettings,
    wards: Mapping[str, WardSettings],
) -> Iterator[str]:
    """A sentence or two for each."""
    yield from _faults_in_list("shift", shifts, MAX_SHIFTS)
    yield from _faults_in_list("grade", grades, MAX_GRADES)
    outside: dict[Where, Section] = {("staffing",): staffing}
    inside: dict[Where, Section] = {("grades", name): grade for name, grade in grades.items()}
    for ward, own in wards.items():
        outside["wards", ward] = own
        inside |= {("wards", ward, "grades", name): grade for name, grade in own.grades.items()}
        yield from _unknown(("wards", ward, "grades"), "grade", own.grades, grades)
    if grades:
        yield from _outside_a_grade(outside, next(iter(grades)))
    for where, table in (outside | inside).items():
        for key in GradeRules.model_fields:
            if isinstance(figure := getattr(table, key), dict):
                yield from _faults_by_shift((*where, key), figure, shifts)


def one_of(known: Sequence[str], written: str, kind: str, where: str) -> str:
    """The shift or grade that a file names. A blank will do where there is only one."""
    if written in known:
        return written
    if not written and len(known) > 1:
        raise InputError(
            f"{where} with no {kind}. Write {' or '.join(known)} in a column called {kind}."
        )
    for name in known:
        if not written or name_key(name) == name_key(written):
            return name
    raise InputError(
        f"{where} under the {kind} {quoted(written)}, which the settings lack. "
        f"{did_you_mean(written, known)}"
    )


def _faults_in_list(kind: str, names: Collection[str], most: int) -> Iterator[str]:
    if len(names) > most:
        yield f"{kind}s has {len(names):,} tables, and the limit is {most}. Merge some {kind}s."
        return
    for name in names:
        if not name_key(name) or not name.isprintable() or len(name) > _MAX_NAME_LENGTH:
            yield (
                f"{kind}s.{name[: 2 * _MAX_NAME_LENGTH]!r}: give the {kind} a name of 1 to "
                f"{_MAX_NAME_LENGTH} visible characters."
            )
    yield from _repeated((f"{kind}s",), kind, names)


def _repeated(where: Where, kind: str, names: Collection[str]) -> Iterator[str]:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(name_key(name), name)) != name:
            yield f'{dotted(*where)}: "{other}" and "{name}" are one {kind}. Keep one of them.'


def _unknown(
    where: Where, kind: str, names: Collection[str], known: Collection[str]
) -> Iterator[str]:
    keys = {name_key(name) for name in known}
    if (name := next((name for name in names if name_key(name) not in keys), None)) is not None:
        cure = did_you_mean(name, known) if known else f"Add a table [{dotted(f'{kind}s', name)}]."
        yield f"{dotted(*where, name)}: there is no such {kind}. {cure}"
    yield from _repeated(where, kind, names)


def _outside_a_grade(tables: Mapping[Where, Section], senior: str) -> Iterator[str]:
    for where, table in tables.items():
        place = dotted(*(where if where[0] == "wards" else ()), "grades", senior)
        for key in (key for key in _KEYS_OF_A_GRADE if key in table.model_fields_set):
            yield (
                f"{dotted(*where, key)}: there are grades, and each has its own. "
                f"Move it under a grade, such as [{place}]."
            )


def _faults_by_shift(
    where: Where, given: Collection[str], shifts: Collection[str]
) -> Iterator[str]:
    if unknown := list(_unknown(where, "shift", given, shifts)):
        yield from unknown
    elif not given:
        yield f"{dotted(*where)} is an empty table. Give one number, or one for each shift."
    elif where[0] != "wards" and where[-1] in _NEEDED_ON_EVERY_SHIFT:
        keys = {name_key(shift) for shift in given}
        if lacking := [shift for shift in shifts if name_key(shift) not in keys]:
            yield (
                f"{dotted(*where)} has no figure for {', '.join(lacking)}. "
                "Give one number, or one for each shift."
            )
