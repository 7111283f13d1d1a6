"""The tables of shifts and grades, and what is refused in them."""

import tomllib
from datetime import date, datetime

import pytest

from wardpipe.errors import InputError
from wardpipe.settings import parse_settings
from wardpipe.staffing.figures import Figures

SHIFTS = """
shifts.day = { start = "7:30", end = "20:00", hours = 11.5 }
shifts.night = { start = 19:30:00, end = "08:00" }
"""


def settings_of(text):
    return parse_settings(tomllib.loads(SHIFTS + text))


def test_a_night_ends_on_the_next_day():
    day, night = settings_of("").shift_pattern
    assert (day.hours, night.hours) == (11.5, 12.5)
    assert night.on(date(2024, 2, 29))[1] == datetime(2024, 3, 1, 8)


def test_a_wards_own_figure_replaces_only_its_shift_and_grade():
    settings = settings_of("""
        grades.registered.patients_per_nurse = { day = 9, night = 12 }
        grades.support.patients_per_nurse = 4
        wards.B.grades.Support.patients_per_nurse = { NIGHT = 6 }
    """)
    ratios = Figures.of(settings, ["A", "B"]).patients_per_nurse
    assert ratios.tolist() == [[[9, 4], [12, 4]], [[9, 4], [12, 6]]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("grades.rn.nurse_cost = { day = 1, nigt = 2 }", "grades.rn.nurse_cost.nigt: there is no"),
        ("grades.rn.nurse_cost = { day = 1 }", "grades.rn.nurse_cost has no figure for night"),
        ("grades.rn.nurse_cost = { day = 1, night = -2 }", "grades.rn.nurse_cost.night"),
        ("grades.rn.pool = { day = 4, night = 4 }", "over all wards and shifts"),
        ("grades.rn.pool = 9\nstaffing.pool = 9", "staffing.pool: there are grades"),
        ("grades.rn.pool = 9\nwards.A.min_nurses = 1", "such as [wards.A.grades.rn]"),
        ("grades.rn.pool = 9\nwards.A.grades.hca.min_nurses = 1", "wards.A.grades.hca: there is"),
        ("grades.rn.pool = 9\ngrades.RN.pool = 9", '"rn" and "RN" are one grade'),
        ('shifts.late = { start = "14:00", end = "14:00" }', "shifts.late"),
        ('shifts.late = { start = "14:00", end = "22:00", hours = 9 }', "hours = 9 is more"),
        ('shifts.late = { start = "2pm", end = "22:00" }', "shifts.late.start"),
        ("\n".join(f"grades.g{n}.pool = 1" for n in range(7)), "the limit is 6"),
        ("\n".join(f"shifts.s{n} = {{start='1:00', end='2:00'}}" for n in range(7)), "limit is 8"),
    ],
)
def test_a_fault_names_its_key(text, words):
    with pytest.raises(InputError) as error:
        settings_of(text)
    assert words in str(error.value)
