"""An absence in the changes file is the same fact everywhere, as one in the log is."""

import pandas as pd
import pytest

from wardpipe import InputError
from wardpipe.advice.outlook_stage import OutlookResults
from wardpipe_tests.duty.wards import assert_outputs_agree, of, on, turns

ADA, KIT = "Ada Quill", "Kit Brandt"


def with_changes(wards, *rows):
    """Each row is the first day, the last, the absent, the extra and a name, on Ash by day."""
    table = pd.DataFrame(rows, columns=["from", "to", "absent", "extra", "name"])
    table = table.assign(ward="Ash", shift="day", grade="registered")
    table.to_csv(wards.folder / "changes.csv", index=False)
    return wards.configure(outlook={"changes": "changes.csv"})


def test_a_named_absence_reaches_the_duty_the_bank_list_and_the_calendar(wards):
    with_changes(wards, (on(0), on(6), 1, 0, "quill, ada"))
    wards.record("observations", "Elm", 0, on(0), refresh_pages=True)
    missed = {shift for shift in of(ADA, turns()) if shift[0] <= str(on(6))}
    assert missed
    assert wards.duty() == turns() - missed
    assert_outputs_agree(wards, turns() - missed)


def test_nobody_is_given_a_shift_while_the_file_has_them_absent(wards):
    with_changes(wards, (on(0), on(41), 1, 0, ADA))
    with pytest.raises(InputError, match="leave"):
        wards.record("work", ADA, on(4), "day")
    for rota in (wards.make(mend=True).rota, wards.make(start=on(28), seconds=0.2).rota):
        assert len(rota)
        assert ADA not in set(rota["name"])


def test_a_return_in_the_log_outweighs_a_row_that_nobody_ended(wards):
    with_changes(wards, (on(0), on(27), 1, 0, ADA))
    wards.record("back", ADA, on(0), refresh_pages=True)
    assert_outputs_agree(wards, turns())


def test_an_absence_with_no_name_is_in_the_bank_list_and_in_what_recording_says(wards):
    with_changes(wards, (on(0), on(0), 1, 0, ""))
    wards.record("work", KIT, on(0), "day", "Ash", anyway=True)
    said = wards.record("off", KIT, on(0), on(0), refresh_pages=True).warnings
    assert "Ash, day is uncovered by one: it now has no registered nurse" in said[0]
    unfilled = pd.read_csv(wards.latest / "unfilled.csv").query("ward == 'Ash'")
    assert unfilled[["date", "shift", "grade", "nurses", "under_minimum"]].values.tolist() == [
        [str(on(0)), "day", "registered", 1, True]
    ]


def test_a_nameless_row_for_someone_who_is_already_off_is_told_to_name_them(wards):
    with_changes(wards, (on(0), on(0), 1, 0, ""))
    wards.record("off", ADA, on(0), on(0), refresh_pages=True)
    page = (wards.latest / "outlook.html").read_text(encoding="utf-8")
    assert "If it is someone who is already off, add their name." in page


def test_a_changes_file_that_cannot_be_read_stops_no_recording_and_is_reported(wards):
    with_changes(wards)
    (wards.folder / "changes.csv").write_text("ward,colour\nAsh,red\n")
    said = wards.record("off", ADA, on(0), on(0)).warnings
    assert any("The changes file cannot be read" in warning for warning in said)
    assert len(wards.duty()) == len(turns()) - 1


@pytest.mark.parametrize("file", ["changes.csv", "leave.csv"])
def test_whoever_a_file_had_absent_stays_off_while_it_cannot_be_read(wards, file):
    with_changes(wards, (on(0), on(1), 1, 0, ADA))
    (wards.folder / "leave.csv").write_text(f"name,date\n{KIT},{on(0)}\n")
    wards.configure(outlook={"changes": "changes.csv"}, rota={"leave": "leave.csv"})
    wards.record("observations", "Elm", 0, on(0))
    duty = wards.duty()
    assert len(duty) == len(turns()) - 3
    (wards.folder / file).unlink()
    for _ in ("the first event", "and the next"):
        said = wards.record("observations", "Elm", 0, on(0)).warnings
        assert any("cannot be read" in warning for warning in said)
        assert wards.duty() == duty


def test_someone_who_is_recorded_off_is_no_longer_extra_by_the_file(wards):
    with_changes(wards, (on(0), on(0), 0, 1, KIT))
    wards.record("off", KIT, on(0), on(0), refresh_pages=True)
    assert_outputs_agree(wards, wards.duty())


def test_more_observations_than_the_log_has_are_a_doubt_and_no_fault(wards):
    (wards.folder / "changes.csv").write_text(f"date,ward,observations\n{on(0)},Ash,2\n")
    wards.configure(outlook={"changes": "changes.csv"}).record("observations", "Ash", 1, on(0))
    run = wards.open()
    result = run.stage(OutlookResults).at(run.census.last_day)
    assert not result.faults
    assert "the higher count is used" in result.banners[-1]


def test_a_day_that_the_rota_was_made_around_leaves_no_gap(wards):
    with_changes(wards, (on(30), on(30), 1, 0, ADA))
    result = wards.make(start=on(28), seconds=0.2, publish=True)
    assert (str(on(30)), ADA) not in {row[:2] for row in wards.duty()}
    cover = pd.read_csv(wards.latest / "rotas" / str(on(28)) / "rota_cover.csv")
    assert cover["on_duty"].sum() == len(result.rota)
