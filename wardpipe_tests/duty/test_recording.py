"""Each kind of event, and what goes wrong around it."""

import io

import pandas as pd
import pytest

import wardpipe
from wardpipe import InputError
from wardpipe.duty import recording
from wardpipe.duty.events import Off, Undo, Work
from wardpipe.duty.stage import Duties
from wardpipe_tests import hospitals
from wardpipe_tests.duty.wards import COLUMNS, STAFF, TODAY, assert_outputs_agree, of, on, turns

ADA, BEN, CLEO, KIT = "Ada Quill", "Ben Marsh", "Cleo Varga", "Kit Brandt"


def shift(day, name, ward, kind, grade="registered"):
    return str(on(day)), name, ward, kind, grade


@pytest.mark.slow
def test_a_morning_by_the_commands_reaches_every_page_and_no_page_says_why(wards):
    said = wards.run(
        "record", "off", "quill, ada", "--from", TODAY, "--reason", "sick", "--by", "Sam"
    )
    assert said.startswith("Event 1: Ada Quill is off from Mon 29 Aug until further notice.")
    assert "Mon 29 Aug, Ash, day is uncovered by one: it now has no registered nurse" in said
    wards.record("work", KIT, TODAY, "day", "Ash")
    wards.record("unfilled", on(1), "day", "Ash", "bank")
    where = "--shift", "night", "--ward", "ash", "--grade", "registered", "--source", "bank"
    wards.run("record", "work", "=Pat Bank", "--date", on(2), *where)

    duty = turns() - of(ADA, turns()) - {shift(0, KIT, "Elm", "day")}
    duty |= {shift(0, KIT, "Ash", "day")}
    assert wards.printed_duty(on(0), on(27)) == duty | {shift(2, "'=Pat Bank", "Ash", "night")}
    bank = pd.read_csv(wards.latest / "unfilled.csv").fillna("")[["date", "ward", "declined"]]
    expected = [(str(on(0)), "Elm", ""), (str(on(1)), "Ash", "bank"), (str(on(3)), "Ash", "")]
    assert list(bank.itertuples(index=False, name=None))[:3] == expected
    assert "latest/rota.html" in (wards.out / "index.html").read_text(encoding="utf-8")
    for file in (path for path in wards.out.rglob("*") if path.is_file()):
        assert b"sick" not in file.read_bytes().lower(), file

    log = pd.read_csv(io.StringIO(wards.run("record", "list", "--reasons")))
    assert log.loc[0, ["number", "by", "event", "reason"]].tolist() == [1, "Sam", "off", "sick"]
    assert "sick" not in wards.run("record", "list")


def test_an_absence_finds_both_periods_and_a_return_gives_the_shifts_back(wards):
    wards.record("off", ADA, on(1))
    assert wards.duty() == turns() - of(ADA, turns(1, 27))
    wards.record("back", ADA, on(21), refresh_pages=True)
    assert wards.duty() == turns() - of(ADA, turns(1, 20))
    assert_outputs_agree(wards, wards.duty())
    hours = pd.read_csv(wards.latest / "rota_hours.csv", index_col="name").loc[ADA]
    assert hours[["worked", "credited"]].tolist() == [11.5, 7 * 11.5]

    wards.record("undo", 2)
    assert wards.duty() == turns() - of(ADA, turns(1, 27))
    wards.record("undo", 1)
    assert wards.duty() == turns()
    assert wardpipe.events(**wards.folders)["undone_by"].tolist()[:2] == [4, 3]


def test_a_swap_that_breaks_a_rule_is_refused_with_its_shifts_unless_it_is_forced(wards):
    words = "record", "swap", ADA, CLEO, "--date", on(4)  # Ada has just worked a night
    said = wards.run(*words, code=2)
    assert "the night shift of Thu 1 Sep and the day shift of Fri 2 Sep overlap" in said
    assert "min_rest_hours" in said
    assert wardpipe.events(**wards.folders).empty
    assert "min_rest_hours" in wards.record("swap", ADA, CLEO, on(4), anyway=True).warnings[0]
    assert wardpipe.events(**wards.folders)["override"].tolist() == ["anyway"]
    assert wards.duty() ^ turns() == {shift(4, name, "Ash", "day") for name in (ADA, CLEO)}


def test_two_people_swap_across_days_and_half_a_swap_is_never_undone(wards):
    wards.record("swap", ADA, "Dev Okoro", on(0), on(6))
    changed = {shift(day, name, "Ash", "day") for day in (0, 6) for name in (ADA, "Dev Okoro")}
    assert wards.duty() ^ turns() == changed
    wards.record("work", ADA, on(6), "day", "Elm")
    with pytest.raises(InputError, match=r"Event 2 has changed Ada Quill's shift .* Undo it first"):
        wards.record("undo", 1)
    wards.record("undo", 2)
    wards.record("undo", 1)
    assert wards.duty() == turns()


def test_undoing_two_moves_in_the_order_they_were_made_restores_the_shift(wards):
    wards.record("work", ADA, on(7), "day")
    wards.record("work", ADA, on(7), "day", "Elm")
    wards.record("undo", 1)
    assert wards.duty() ^ turns() == {shift(7, ADA, "Elm", "day")}
    wards.record("undo", 2)
    assert wards.duty() == turns()


def test_what_makes_no_sense_is_refused_with_the_cause_and_recorded_nowhere(wards):
    wards.record("off", BEN, on(0), on(7))
    cases = [
        (("off", "Ada Quil", on(0)), "Did you mean Ada Quill"),
        (("off", "Ada\x00", on(0)), "plain text"),
        (("off", ADA, on(3), on(2)), "before the first"),
        (("off", ADA, "2202-08-29"), "over ten years away"),
        (("off", ADA), "The details of off are name, first"),
        (("back", ADA, on(3)), "is not off"),
        (("work", ADA, on(0), "day"), "already on the day shift"),
        (("work", ADA, on(0), "night"), "one_shift_a_day"),
        (("work", ADA, on(7), "twilight"), "not a known shift"),
        (("work", ADA, on(7), "day", "Oak"), "not a known ward"),
        (("work", "Finn Adair", on(0), "day", "Elm"), r"they work on Ash \(wards\)"),
        (("work", "Pat Bank", on(0), "day", "Ash"), "not on the staff list"),
        (("swap", ADA, "Jo Wexley", on(1)), r"a registered place \(grade\)"),
        (("swap", ADA, BEN, on(2)), "Ben Marsh is off"),
        (("swap", ADA, CLEO, on(8)), "no shift"),
        (("unfilled", on(1), "day", "Ash", "bnak"), "Did you mean bank"),
        (("observations", "Ash", -1, on(0)), "from 0 to 100"),
        (("undo", 7), "no event 7"),
    ]
    run = wards.open()
    for (kind, *details), message in cases:
        with pytest.raises(InputError, match=message):
            wards.record(kind, *details)
    with pytest.raises(InputError, match="is off on Mon 5 Sep, by event 1"):
        wards.record("work", BEN, on(7), "day", anyway=True)
    assert run.duty_book.last_number() == 1


def test_a_later_count_of_observations_replaces_an_earlier_one_on_its_days(wards):
    for count, *days in ((1, on(1)), (2, on(3), on(4)), (0, on(6))):
        wards.record("observations", "Elm", count, *days)
    found = wards.open().duty_book.sheet(on(0), on(7)).observations
    assert [found.get((on(t), "Elm")) for t in range(8)] == [None, 1, 1, 2, 2, 1, 0, 0]


def test_a_double_tap_records_once_and_the_second_manager_is_told_what_changed(wards):
    book, move = wards.open().duty_book, Work(KIT, on(0), "day", "Ash")
    receipts = [recording.record(book, move, "Sam", key="tap", seen=0) for _ in range(2)]
    assert [(each.number, each.is_repeat) for each in receipts] == [(1, False), (1, True)]
    with pytest.raises(recording.Conflict, match="Event 1, by Sam: Kit Brandt moves from Elm"):
        recording.record(book, Work(KIT, on(0), "day", "Elm"), "Lee", seen=0)
    assert recording.record(book, Off(KIT, on(0)), "Lee", seen=0).number == 2

    def forbid(concern):
        raise PermissionError(concern.own, concern.wards)

    with pytest.raises(PermissionError) as refusal:
        recording.record(book, Undo(1), allow=forbid)
    assert (refusal.value.args, book.last_number()) == ((("Ash",), ("Ash", "Elm")), 2)


def test_a_broken_census_and_staff_list_stop_no_recording_and_leave_no_old_page(wards):
    wards.record("observations", "Ash", 1, on(0))
    for name in ("census.csv", "staff.csv"):
        (wards.folder / name).write_text("broken")
    said = wards.run("record", "off", ADA, "--from", TODAY, "--to", TODAY)
    assert "the last good one is used" in said
    assert wards.duty() == turns() - {shift(0, ADA, "Ash", "day")}
    assert pd.read_csv(wards.latest / "unfilled.csv")["date"].tolist() == [str(TODAY)]
    assert "could not be brought up" in (wards.latest / "outlook.html").read_text(encoding="utf-8")


def test_an_absence_is_accepted_even_while_the_rota_is_damaged(wards):
    mark = wards.out / "rotas" / str(TODAY) / "v1/published.json"
    sound = mark.read_bytes()
    mark.write_text("{")
    assert "is damaged" in wards.record("off", ADA, on(0), on(0)).warnings[0]
    with pytest.raises(InputError, match="is damaged"):
        wards.record("work", KIT, on(0), "day", "Ash")
    mark.write_bytes(sound)
    assert wards.duty() == turns() - {shift(0, ADA, "Ash", "day")}


@pytest.mark.slow
def test_someone_keeps_their_shifts_and_their_absence_through_a_change_of_name(tmp_path, published):
    wards = published.copy(tmp_path / "wards").employ(staff := STAFF.assign(id=range(101, 121)))
    wards.make(keep=wards.latest / "rota.csv", publish=True)
    wards.record("off", "101", on(0), on(1))
    wards.employ(staff.replace({ADA: "Ada Wren"}))
    assert {each[0] for each in of("Ada Wren", wards.duty(0, 3))} == {str(on(2)), str(on(3))}


def test_a_past_origin_sees_no_later_event_but_the_newest_sees_this_morning(wards):
    wards.record("off", ADA, on(2), on(2))
    hospitals.counts(242, wards=("Ash", "Elm")).to_csv(wards.folder / "census.csv")
    wards.record("off", BEN, on(2), on(2))
    stage = wards.open().stage(Duties)
    missed = [[each.name for each in stage.at(on(t), on(2), on(2)).missed] for t in (-1, 0, 1)]
    assert missed == [[ADA], [ADA], [ADA, BEN]]
    assert not stage.at(on(-2), on(2), on(2)).has_rota(on(2), "Ash")


def test_a_second_home_reads_the_rotas_log_and_may_not_start_another(wards):
    wards.record("off", ADA, on(0))
    other = wards.folders | {"home": wards.folder / "elsewhere"}
    assert ADA not in set(wardpipe.on_duty(on(0), **other)["name"])
    with pytest.raises(InputError, match="so that there is one log"):
        wardpipe.record("off", BEN, on(0), **other)


def test_an_absence_that_was_open_over_planned_leave_takes_none_of_its_credit(wards):
    (wards.folder / "leave.csv").write_text(f"name,from,to\n{ADA},{on(35)},{on(41)}\n")
    wards.configure(rota={"leave": "leave.csv"}).record("off", ADA, on(28))
    shifts = pd.DataFrame(sorted(turns(28, 14) - of(ADA, turns(28, 14))), columns=COLUMNS)
    wards.make(keep=shifts, publish=True)
    before = wards.open().duty_book.sheet(on(28), on(28)).balances[ADA]
    wards.record("back", ADA, on(28))  # so her first week is no longer credited, but her leave is
    after = wards.open().duty_book.sheet(on(28), on(28)).balances[ADA]
    assert after - before == pytest.approx(-32.2)


def test_extra_shifts_join_the_balance_and_sickness_does_not(wards):
    before = wards.open().duty_book.sheet(on(14), on(14)).balances
    wards.record("work", ADA, on(7), "day")
    wards.record("off", BEN, on(0), on(20))
    after = wards.open().duty_book.sheet(on(14), on(14)).balances
    assert {name: round(after[name] - before[name], 2) for name in (ADA, BEN)} == {
        ADA: 11.5,
        BEN: 0,
    }
    assert before[ADA] == pytest.approx(11.5 * len(of(ADA, turns())) - 4 * 32.2, abs=0.02)


@pytest.mark.parametrize(("word", "ahead"), [("yesterday", -1), ("Today", 0), ("tomorrow", 1)])
def test_a_day_may_be_a_word_and_follows_the_hospitals_clock(wards, monkeypatch, word, ahead):
    monkeypatch.setattr("wardpipe.run.wiring.Run.today", on(1))
    assert wards.printed_duty(word, word) == turns(1 + ahead, 1)


def test_a_slip_of_the_year_is_recorded_with_a_warning_that_spells_it_out(wards):
    slip = TODAY.replace(year=TODAY.year - 1)
    warning = wards.record("off", ADA, slip, slip).warnings[0]
    assert "29 August 2021, which is 365 days ago" in warning


def test_observations_that_take_a_ward_under_its_minimum_say_so(wards):
    assert not wards.record("observations", "Ash", 1, TODAY).warnings
    (warning,) = wards.record("observations", "Ash", 2, on(1)).warnings
    assert warning.startswith("Tue 30 Aug, Ash, day and night: the observations leave it under")


def test_the_bank_list_has_the_shifts_that_observations_leave_under_a_minimum(wards):
    wards.configure(grades={"support": {"patients_per_nurse": 15, "min_nurses": 2}})
    wards.run("record", "observations", "Ash", 1, "--from", on(1), "--to", on(1))
    bank = pd.read_csv(wards.latest / "unfilled.csv")
    expected = [[str(on(1)), "Ash", shift, "support", 1, True] for shift in ("day", "night")]
    assert bank.iloc[:, :6].to_numpy().tolist() == expected


def test_a_count_that_replaces_one_for_later_days_says_so(wards):
    wards.record("observations", "Ash", 2, on(4), on(6))
    said = wards.record("observations", "Ash", 1, on(0), on(3)).warnings
    assert not any("replaces" in warning for warning in said)
    said = wards.record("observations", "Ash", 0, on(1)).warnings
    assert said == [
        "This replaces the count of 2 from Fri 2 Sep. If that still holds, record it again."
    ]
