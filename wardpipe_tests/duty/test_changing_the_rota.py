"""Mending, editing by hand and publishing. Nobody's shift may change unless someone chose that."""

import shutil

import openpyxl
import pandas as pd
import pytest

from wardpipe import InputError
from wardpipe_tests.duty.wards import (
    COLUMNS,
    STAFF,
    Wards,
    assert_outputs_agree,
    events_of,
    of,
    on,
    shifts_in,
    turns,
)

ADA, BEN, CLEO, DEV, KIT = "Ada Quill", "Ben Marsh", "Cleo Varga", "Dev Okoro", "Kit Brandt"


def rows(result):
    return set(result.rota.itertuples(index=False, name=None))


def changed(result):
    return {(day, name) for day, name in result.changes[["date", "name"]].to_numpy()}


def grid(shifts, cells=None):
    """Return a rota as a ward keeps it, with people down and days across."""
    table = pd.DataFrame(sorted(shifts), columns=COLUMNS).pivot(index="name", columns="date")[
        "shift"
    ]
    for (name, day), text in (cells or {}).items():
        table.loc[name, str(on(day))] = text
    return table.reset_index().rename_axis(columns=None)


def test_a_mend_is_a_proposal_that_leaves_today_and_tomorrow_and_the_sick_alone(wards):
    wards.record("off", ADA, on(0), on(3))
    wards.record("off", "Finn Adair", on(1), on(2))
    duty = wards.duty(0, 13)
    proposal = wards.make(mend=True)
    assert wards.duty(0, 13) == duty
    assert set(proposal.unfilled["date"]) == {str(on(0)), str(on(1))}
    assert len(proposal.changes) == len(rows(proposal) - duty) == 3  # and nothing is taken away
    assert set(proposal.changes["date"]) == {str(on(2)), str(on(3))}
    assert of(ADA, rows(proposal)) == of(ADA, duty)
    assert any(f"add --from {on(0)}" in note for note in proposal.notes)
    assert wards.make(mend=True, change_from=on(0)).unfilled.empty


@pytest.mark.slow
def test_a_mend_finds_the_period_of_the_gap_and_a_second_keeps_the_first_absence(wards):
    wards.record("off", ADA, on(20), on(20))
    first = wards.make(mend=True)
    wards.make(keep=first.rota, publish=True)
    assert (wards.versions(0), wards.versions(14)) == (["v1"], ["v1", "v2"])
    assert wards.make(mend=True, start=on(14)).changes.empty

    wards.record("off", CLEO, on(24), on(24))
    second = wards.make(mend=True, publish=True)
    assert {(str(on(20)), ADA), (str(on(24)), CLEO)}.isdisjoint(x[:2] for x in rows(second))
    assert (len(second.changes), second.unfilled.empty) == (1, True)
    assert wards.duty(14, 27) == rows(second)
    wards.record("undo", 1)  # it was the wrong person, who has her shift again
    assert of(ADA, wards.duty()) >= of(ADA, turns())


@pytest.mark.slow
def test_a_superseded_rota_is_refused_however_it_is_given(wards):
    first = wards.out / "rotas" / str(on(0)) / "v1"
    copies = [shutil.copy(first / name, wards.folder) for name in ("rota.csv", "rota.xlsx")]
    wards.make(keep=wards.edited({(ADA, 7): "day"}), publish=True)
    for file in (first / "rota.csv", *copies):
        with pytest.raises(InputError, match=r"superseded by .*v2.*`wardpipe rota --mend`"):
            wards.make(keep=file, publish=True)
    wards.make(keep=wards.edited({(ADA, 7): None}), publish=True)  # like v1, but on purpose
    assert (wards.duty(), wards.versions()) == (turns(), ["v1", "v2", "v3"])


def test_leave_outside_the_kept_rota_is_refused_with_a_command_that_works(wards):
    sick = pd.DataFrame({"name": ADA, "date": [on(0), on(1)]})
    with pytest.raises(InputError, match="outside this rota") as refusal:
        wards.make(keep=wards.out / "rota.csv", leave=sick)
    assert f"`wardpipe record off 'Ada Quill' --from {on(0)} --to {on(1)}`" in str(refusal.value)


@pytest.mark.parametrize("code", ["sick", "AL"])
def test_leave_typed_over_a_shift_is_kept_and_someone_else_covers(wards, code):
    result = wards.make(keep=wards.edited({(ADA, 10): code}))
    assert (str(on(10)), ADA) in changed(result)
    assert (len(result.changes), result.unfilled.empty) == (2, True)
    assert result.balances.set_index("name").loc[ADA, "credited"] == 11.5


def test_leave_typed_into_a_wards_own_grid_is_covered_too(published, tmp_path):
    wards = published.copy(tmp_path / "wards")
    shutil.rmtree(wards.out)
    result = wards.make(keep=grid(turns(0, 14), {(ADA, 2): "sick", (ADA, 3): "leave"}))
    assert of(ADA, rows(result)) == of(ADA, turns(0, 14) - turns(2, 2))
    assert result.unfilled.empty
    with pytest.raises(
        InputError, match=r"Ada Quill: the night shift of Thu 1 Sep.*min_rest_hours"
    ):
        wards.make(keep=grid(turns(0, 14), {(ADA, 4): "day", (CLEO, 4): None}))


@pytest.mark.slow
def test_typed_leave_is_published_with_its_gap_and_ends_when_she_is_back(wards):
    wards.make(keep=wards.edited({(ADA, 10): "sick", (ADA, 11): "sick"}), publish=True)
    assert wards.duty() == turns() - of(ADA, turns(10, 2))
    assert not any(
        b"sick" in path.read_bytes() for path in wards.out.rglob("*.*") if path.is_file()
    )
    assert len(wards.make(mend=True).changes) == 2
    wards.record("back", ADA, on(11))
    assert wards.duty() == turns() - of(ADA, turns(10, 1))


@pytest.mark.slow
def test_an_edit_that_breaks_a_rule_is_refused_by_name_and_nothing_is_published(wards):
    wards.record("off", BEN, on(7), on(12), refresh_pages=True)
    for cells, rule in [
        ({(ADA, 4): "day", (CLEO, 4): None}, "min_rest_hours"),
        ({(BEN, 8): "day"}, r"\(leave\)"),
        ({(BEN, 12): "day"}, r"\(leave\)"),  # the very shift that he is missing
        ({("Finn Adair", 0): "day @ Elm"}, r"\(wards\)"),
    ]:
        with pytest.raises(InputError, match=rule):
            wards.make(keep=wards.edited(cells), publish=True)
    assert wards.versions() == ["v1"]


@pytest.mark.slow
def test_what_was_recorded_while_a_workbook_was_being_edited_survives_it(wards):
    wards.record("swap", ADA, DEV, on(0), on(6), refresh_pages=True)
    book = wards.edited({(CLEO, 1): "day @ Elm"})
    clash = wards.edited({(KIT, 10): None}, name="clash.xlsx")
    wards.record("off", BEN, on(2), on(3))
    wards.record("work", KIT, on(10), "day", "Ash")
    wards.record("work", "Pat Bank", on(2), "day", "Ash", "registered", "bank")
    duty = wards.duty()
    with pytest.raises(InputError, match="Event 3 has changed Kit Brandt's shift"):
        wards.make(keep=clash)
    result = wards.make(keep=book, publish=True)
    assert changed(result) == {(str(on(1)), CLEO)}
    duty |= {(str(on(1)), CLEO, "Elm", "day", "registered")}
    assert wards.duty() == duty
    assert_outputs_agree(wards, duty)
    for number in (1, 2, 3, 4):  # the new version has taken them in, and they can still be undone
        wards.record("undo", number)
    assert wards.duty() - turns() == wards.duty() ^ turns() == {max(of(CLEO, duty) - turns())}


def test_sorting_the_workbook_by_its_filter_leaves_everyone_their_own_shifts(wards):
    book = openpyxl.load_workbook(wards.latest / "rota.xlsx")
    for sheet in (book["Rota"], book["Cover"]):
        _, *lines = sheet[sheet.auto_filter.ref]
        values = sorted(([c.value for c in line] for line in lines), key=str, reverse=True)
        for line, own in zip(lines, values, strict=True):
            for cell, value in zip(line, own, strict=True):
                cell.value = value
        assert len(lines[0]) == sheet.max_column
    book.save(wards.folder / "sorted.xlsx")
    assert wards.make(keep=wards.folder / "sorted.xlsx").changes.empty


@pytest.mark.slow
def test_a_leavers_places_in_a_wards_own_grid_go_to_her_own_grade(published, tmp_path):
    wards = published.copy(tmp_path / "wards").employ(STAFF[1:10].assign(hours=40, other_wards=""))
    shutil.rmtree(wards.out)
    result = wards.make(keep=grid({each for each in turns(0, 14) if each[2] == "Ash"}))
    given = result.changes.query("shift != ''").merge(STAFF, on="name")
    assert set(given["grade"]) == {"registered"}


@pytest.mark.slow
def test_a_mend_never_hands_back_a_shift_that_was_given_away(wards):
    wards.employ(STAFF.assign(other_wards=""))
    wards.make(keep=wards.edited({(ADA, 10): None, (CLEO, 10): "day"}), publish=True)
    wards.record("off", CLEO, on(10), on(10))
    assert (str(on(10)), ADA) not in changed(wards.make(mend=True, start=on(0)))


def test_one_wards_sheet_leaves_the_other_ward_alone(wards):
    ash = grid({each for each in turns(0, 14) if each[2] == "Ash"}, {(ADA, 7): "day"})
    assert changed(wards.make(keep=ash)) == {(str(on(7)), ADA)}


@pytest.mark.slow
def test_a_closed_ward_has_no_places_and_its_staff_go_where_they_may_work(wards):
    wards.record("off", KIT, on(10), on(11))
    wards.configure(wards={"Ash": {"closed": [{"from": on(9), "to": on(12)}]}})
    warnings = wards.record("observations", "Elm", 0, on(0), refresh_pages=True).warnings
    assert any("while it is closed" in warning for warning in warnings)
    assert set(pd.read_csv(wards.latest / "unfilled.csv")["ward"]) == {"Elm"}
    result = wards.make(mend=True)
    week = result.rota.query(f"'{on(9)}' <= date <= '{on(12)}'")
    assert (set(week["ward"]), result.unfilled.empty) == ({"Elm"}, True)
    registered = {each[:2] for each in turns(9, 4) if each[2::2] == ("Ash", "registered")}
    assert registered <= set(week[["date", "name"]].itertuples(index=False, name=None))


@pytest.mark.slow
def test_a_leavers_shifts_become_gaps_and_her_calendar_cancels_them_for_good(wards):
    given = events_of(wards.latest, ADA)
    wards.employ(STAFF[STAFF["name"] != ADA].assign(id=range(19)))
    assert wards.duty() == turns() - of(ADA, turns())
    for _ in range(2):
        wards.make(mend=True, start=on(0), publish=True)
        now = events_of(wards.latest, ADA)
        assert now.keys() == given.keys()
        assert {(e["status"], e["summary"][:10]) for e in now.values()} == {
            ("CANCELLED", "Cancelled:")
        }
        assert all(now[uid]["sequence"] > given[uid]["sequence"] for uid in given)
    own = events_of(wards.out / "rotas" / str(on(0)) / "v3", ADA)
    assert len(own) == len(of(ADA, turns(0, 14)))
    first = events_of(wards.out / "rotas" / str(on(0)) / "v1", BEN)
    assert first.keys() <= events_of(wards.latest, BEN).keys()  # although he now has an id


@pytest.mark.slow
def test_the_next_rota_starts_from_what_was_worked_and_is_published_as_it_was_seen(wards):
    wards.record("work", ADA, on(27), "night")
    wards.record("off", BEN, on(20))
    wards.run("rota", "--seconds", 1)
    seen = shifts_in(wards.out / "rota.csv")
    assert not of(BEN, seen)
    assert not {(str(on(28)), ADA, ward, "day", "registered") for ward in ("Ash", "Elm")} & seen
    hours = pd.read_csv(wards.out / "rota_hours.csv", index_col="name")["brought_forward"]
    assert hours[ADA] == pytest.approx(13 * 11.5 - 4 * 32.2, abs=0.02)

    wards.employ(STAFF.assign(hours=30))
    assert "nobody has looked at" in wards.run("rota", "--publish", code=2)
    wards.employ(STAFF)
    said = wards.run("rota", "--publish", "--seconds", 0.1)
    assert (wards.duty(28, 41), "Search" in said) == (seen, False)

    wards.record("back", BEN, on(30))
    wards.run("rota", "--mend", "--start", on(28))
    proposed = shifts_in(wards.out / "rota.csv")
    assert len(of(BEN, proposed)) >= 4
    assert wards.duty(28, 41) == seen
    wards.run("rota", "--keep", wards.out / "rota.csv", "--publish")
    assert wards.duty(28, 41) == proposed


@pytest.mark.slow
def test_with_no_zone_calendars_float_and_an_empty_one_is_still_a_calendar(tmp_path):
    wards = Wards.unpublished(tmp_path)
    wards.config.write_text(wards.config.read_text().replace('timezone = "Europe/London"', ""))
    shifts = sorted(turns(0, 14) - of(BEN, turns()))
    wards.make(keep=pd.DataFrame(shifts, columns=COLUMNS), publish=True)
    start = min(event["dtstart"].dt for event in events_of(wards.latest, ADA).values())
    assert start.isoformat() == f"{on(0)}T07:30:00"
    (empty,) = (wards.latest / "calendars").glob("ben-*")
    assert empty.read_text().count("BEGIN:") > 1


def test_a_proposal_shows_what_observations_and_a_later_absence_do_to_it(wards):
    support = {"nurse_cost": 200, "patients_per_nurse": 15, "min_nurses": 2}
    wards.configure(grades={"support": support})
    wards.run("rota", "--keep", wards.edited({(ADA, 10): None, (CLEO, 10): "day"}))
    wards.record("off", CLEO, on(10), on(10))
    wards.record("observations", "Elm", 1, on(3), on(3))
    result = wards.make(keep=wards.out / "rota.csv", publish=True)
    assert any("now recorded off: Cleo Varga on Thu 8 Sep" in note for note in result.notes)

    for table in (result.unfilled, pd.read_csv(wards.latest / "unfilled.csv")):
        assert table[["date", "ward", "shift", "grade", "under_minimum"]].values.tolist() == [
            [str(on(3)), "Elm", "day", "support", True],
            [str(on(3)), "Elm", "night", "support", True],
            [str(on(10)), "Ash", "day", "registered", True],
        ]


def test_an_empty_senior_place_is_urgent_if_only_the_minimum_in_all_needs_it(wards):
    grades = {
        "registered": {"nurse_cost": 300, "patients_per_nurse": 30},
        "support": {"nurse_cost": 200, "patients_per_nurse": 15, "min_nurses": 2},
    }
    wards.configure(grades=grades).record("off", ADA, on(0), on(0), refresh_pages=True)
    unfilled = pd.read_csv(wards.latest / "unfilled.csv")
    assert unfilled[["grade", "under_minimum"]].values.tolist() == [["registered", True]]


@pytest.mark.slow
def test_a_fresh_rota_replaces_a_published_one_only_through_keep(wards):
    command = "rota", "--start", on(21), "--seconds", 0.2
    assert "does not replace it" in wards.run(*command)
    fresh = shifts_in(wards.out / "rota.csv")
    assert "To replace it with the rota in" in wards.run(*command, "--publish", code=2)
    assert wards.duty() == turns()
    wards.run("rota", "--keep", wards.out / "rota.csv", "--publish")
    assert wards.duty(21, 34) == fresh
