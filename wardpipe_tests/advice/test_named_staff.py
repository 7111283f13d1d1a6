"""The outlook over a published rota and the log: who is counted, and who is named."""

import json
from datetime import UTC, datetime, time

import pandas as pd
import pytest

from wardpipe.advice.outlook_stage import OutlookResults
from wardpipe.advice.report.page import write_outlook
from wardpipe.advice.report.tables import candidates_frame, outlook_frame
from wardpipe.duty.events import Observations, Off, Undo, Unfilled, Work
from wardpipe.duty.recording import record
from wardpipe_tests.advice.test_outlooks import SHIFTS, steady
from wardpipe_tests.hospitals import LAST_DAY, Site, day, wardpipe

TODAY = day(400)
STAFF = """name,ward,grade,hours,other_wards,skills,supernumerary,balance
Ann,Ash,registered,37.5,Elm,,,
Bea,Ash,registered,37.5,Elm,restraint,,
Cy,Ash,registered,37.5,,,,
Di,Ash,support,37.5,,,,
Eve,Elm,registered,37.5,,,,
Flo,Elm,support,37.5,,,,
Gus,Elm,registered,37.5,,,,5
Hal,Elm,registered,37.5,,,,-12
Ivy,Elm,registered,37.5,,,,
Jo,Ash,registered,37.5,Elm,,,
Stu,Elm,registered,37.5,Ash,,yes,
"""
# Each person's shifts from two days before today. Ivy and Jo come off a night this morning.
LINES = {
    **dict.fromkeys(("Ann", "Bea", "Cy", "Di", "Eve", "Flo", "Stu"), ".DDD..."),
    **{"Gus": "D.....D", "Hal": "D......", "Ivy": ".N.....", "Jo": ".N....."},
}


class Hospital(Site):
    """Two wards with a week's rota. Only the day shift has a minimum, of one registered nurse."""

    def open(self, **tables):
        self.write(steady(Ash=6, Elm=6))
        (self.folder / "staff.csv").write_text(STAFF)
        grades = {name: dict(table) for name, table in SHIFTS["grades"].items()}
        grades["registered"]["min_nurses"] = {"day": 1, "night": 0}
        bank = {"cost": 420, "fill_rate": 0.5, "grade": "registered"}
        outlook = {"days": 2, "max_moves": 2, "move_cost": 30, "temporary": {"bank": bank}}
        usual = {"shifts": SHIFTS["shifts"], "grades": grades, "outlook": outlook, "rota": {}}
        usual["rota"]["staff"], usual["census"] = "staff.csv", {"path": "census.csv"}
        self.configure(**{name: table | tables.get(name, {}) for name, table in usual.items()})
        self.config.write_text(self.config.read_text().replace("pool = 14", ""))
        staff = pd.read_csv(self.folder / "staff.csv", index_col="name")
        rows = [
            (day(398 + t), name, staff.ward[name], {"D": "day", "N": "night"}[s], staff.grade[name])
            for name, line in LINES.items()
            for t, s in enumerate(line)
            if s != "."
        ]
        (folder := self.out / "rotas" / str(day(398)) / "v1").mkdir(parents=True, exist_ok=True)
        table = pd.DataFrame(rows, columns=["date", "name", "ward", "shift", "grade"])
        table.to_csv(folder / "rota.csv", index=False)
        mark = {"first_day": day(398), "last_day": day(404), "origin": day(390), "number": 1}
        (folder / "published.json").write_text(json.dumps(mark, default=str))
        return self

    def record(self, *events):
        return [record(self.new_run().duty_book, event) for event in events][-1]

    def outlook(self, **request):
        now = datetime.combine(TODAY, time(6), UTC)
        return self.stage(OutlookResults, **request).at(LAST_DAY, now)


@pytest.fixture
def hospital(tmp_path):
    return Hospital(tmp_path).open()


def steps(result):
    """Return the day shift's steps for minimums."""
    found = (s for s in result.to_do if (s.shift, s.reason) == ("day", "minimum"))
    return [(s.kind, s.giver, s.ward, [person.name for person in s.people]) for s in found]


def on_duty(result, ward):
    """Return the registered nurses on today's day shift."""
    table = outlook_frame(result.outlook).set_index(["date", "ward", "shift", "grade"])
    return table["on_duty"][str(TODAY), ward, "day", "registered"]


def test_an_absence_brings_a_move_by_those_who_may_go_and_a_student_is_not_cover(hospital):
    assert steps(hospital.outlook()) == []
    hospital.record(Off("Eve", TODAY))
    result = hospital.outlook()
    assert "Elm has no registered nurse on the day shift." in result.alarms
    assert result.ward("Elm").lines[0].names == ("Flo",)
    assert steps(result) == [("move", "Ash", "Elm", ["Ann", "Bea"])]

    hospital.record(Work("Bea", TODAY, "day", "Elm"))
    after = hospital.outlook()
    assert (steps(after), on_duty(after, "Ash"), on_duty(after, "Elm")) == ([], 2, 1)


def test_whoever_was_moved_of_late_is_asked_last(hospital):
    hospital.record(Work("Ann", day(399), "day", "Elm"), Off("Eve", TODAY))
    (move,) = (step for step in hospital.outlook().to_do if step.kind == "move")
    assert [(p.name, p.note) for p in move.people] == [
        ("Bea", ""),
        ("Ann", "moved once in 4 weeks"),
    ]


def test_a_move_keeps_a_shifts_skills_and_is_not_advised_if_nobody_can_make_it(hospital):
    hospital.open(rota={"skills": {"restraint": {"least": {"day": 1, "night": 0}}}})
    hospital.record(Off("Eve", TODAY))
    assert steps(hospital.outlook()) == [("move", "Ash", "Elm", ["Ann"])]

    # Hal owes more hours than Gus. Ivy and Jo have had no rest, and Stu is a student.
    hospital.record(Off("Ann", TODAY))
    assert steps(hospital.outlook()) == [("book", "bank", "Elm", ["Hal", "Gus"])]
    caution = hospital.outlook().to_do[0].caution
    assert caution.startswith("Ash has one over the minimum, but the rules let none of them move.")
    hospital.record(Unfilled(TODAY, "day", "Elm", "bank"))
    assert steps(hospital.outlook()) == [("extra", "", "Elm", ["Hal", "Gus"])]
    hospital.record(Work("Pat Bank", TODAY, "day", "Elm", "registered", "bank"))
    assert steps(hospital.outlook()) == []


def test_everyone_who_is_named_can_be_recorded(hospital):
    hospital.record(Off("Eve", TODAY))
    named = candidates_frame(hospital.outlook())
    assert set(named["how"]) == {"move", "extra"}
    assert not {"Eve", "Stu"} & set(named["name"])
    book = hospital.new_run().duty_book
    for row in named.itertuples():
        work = Work(row.name, pd.Timestamp(row.date).date(), row.shift, row.ward)
        record(book, Undo(record(book, work).number))
    first, paths = named.iloc[0], hospital.arguments("record")[2:]
    where = "--date", first["date"], "--shift", first["shift"], "--ward", first["ward"]
    wardpipe("record", "work", first["name"], *where, *paths)


def changes(*rows):
    columns = ["from", "to", "ward", "absent", "extra", "name"]
    return pd.DataFrame(rows, columns=columns).assign(shift="day", grade="registered")


def test_a_named_row_that_is_also_in_the_log_counts_once(hospital):
    sick = changes((TODAY, TODAY, "Ash", 1, 0, "ann"))
    assert on_duty(hospital.outlook(changes=sick), "Ash") == 2
    assert "Ann" not in hospital.outlook(changes=sick).ward("Ash").lines[0].names
    hospital.record(Off("Ann", TODAY, TODAY))
    assert on_duty(hospital.outlook(changes=sick), "Ash") == 2
    assert on_duty(hospital.outlook(changes=sick.assign(name="")), "Ash") == 1

    lent = changes((TODAY, TODAY, "Ash", 1, 0, "Bea"), (TODAY, TODAY, "Elm", 0, 1, "Bea"))
    for _ in ("in the file alone", "and in the log"):
        result = hospital.outlook(changes=lent)
        assert (on_duty(result, "Ash"), on_duty(result, "Elm"), result.faults) == (1, 2, [])
        if not result.outlook.problem.settled.moves.any():
            hospital.record(Work("Bea", TODAY, "day", "Elm"))


def test_a_named_absence_counts_only_on_the_days_that_were_to_be_worked(hospital):
    result = hospital.outlook(changes=changes((day(398), day(404), "Elm", 1, 0, "Gus")))
    assert on_duty(result, "Elm") == 1
    assert "Gus" not in set(candidates_frame(result)["name"])
    mistaken = hospital.outlook(changes=changes((TODAY, TODAY, "Elm", 1, 0, "Gus")))
    assert on_duty(mistaken, "Elm") == 0
    assert any("does not have that person on that shift" in note for note in mistaken.notes)


def test_an_observation_takes_a_nurse_once_and_no_file_says_why_anyone_is_off(hospital):
    hospital.record(Observations("Ash", 2, TODAY), Off("Eve", TODAY, reason="sick"))
    same = pd.DataFrame({"date": [TODAY], "ward": "Ash", "observations": 1})
    result = hospital.outlook(changes=same)
    assert result.ward("Ash").lines[0].observations == 2
    write_outlook(result, hospital.folder)
    for name in ("outlook.html", "outlook.csv", "actions.csv", "candidates.csv"):
        assert "sick" not in (hospital.folder / name).read_text(encoding="utf-8").lower()
    assert not any(name in result.headline for name in LINES)


def test_eight_weeks_of_the_log_give_the_rates_without_planned_leave(hospital):
    hospital.record(Off("Ann", day(399), day(399)), Off("Bea", day(399), day(399), "leave"))
    assert not any("eight weeks" in each for each in hospital.outlook().warnings)
    hospital.record(Observations("Ash", 1, day(344), day(399)))
    no_shows, observations = (each for each in hospital.outlook().notes if "eight weeks" in each)
    # The rota had ten shifts of cover before today, and Bea's was given up with notice.
    assert "1 of 9 shifts" in no_shows
    assert "0.50 patients" in observations


def test_a_damaged_rota_is_said_at_the_top_and_the_roster_stands_in(hospital):
    next(hospital.out.glob("rotas/*/v1/published.json")).write_text("{")
    result = hospital.outlook()
    assert "counted from the roster" in result.banners[0]
    assert not result.outlook.problem.known.any()


def test_whoever_has_a_skill_that_the_shift_lacks_is_marked(hospital):
    staff = STAFF.replace("Gus,Elm,registered,37.5,,,,5", "Gus,Elm,registered,37.5,,restraint,,5")
    hospital.open(rota={"skills": {"restraint": {"least": 1}}}, outlook={"max_moves": 0})
    (hospital.folder / "staff.csv").write_text(staff)
    hospital.record(Off("Eve", TODAY))
    notes = {person.name: person.note for person in hospital.outlook().to_do[0].people}
    assert notes["Gus"].endswith("has restraint")
    assert "restraint" not in notes["Hal"]


@pytest.mark.parametrize(
    ("bank", "events", "reason"),
    [
        ({"grade": "support"}, [], "No bank or agency in the settings has that grade."),
        ({"notice_days": 2}, [], "It is too late to book."),
        ({}, [Unfilled(TODAY, "day", "Elm", "bank")], "Nobody came forward from bank."),
        (
            {},
            [Work("Pat Bank", TODAY, "day", "Ash", "registered", "bank")],
            "The shift's bookings are used up.",
        ),
    ],
)
def test_a_place_that_no_booking_fills_says_why(hospital, bank, events, reason):
    bank = {"cost": 420, "grade": "registered"} | bank
    hospital.open(outlook={"max_moves": 0, "temporary": {"bank": bank}})
    hospital.record(*events, Off("Eve", TODAY))
    (step,) = (s for s in hospital.outlook().to_do if (s.kind, s.shift) == ("extra", "day"))
    assert step.caution.endswith(reason)
