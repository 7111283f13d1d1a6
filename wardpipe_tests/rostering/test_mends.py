"""A mend fills new gaps with few changes, and leaves everything else as it was."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from wardpipe.errors import InputError
from wardpipe.rostering.hours import absence
from wardpipe.rostering.people import Duty, LeaveDay, Pin, Wish
from wardpipe.rostering.solve import make_rota
from wardpipe_tests.rostering.instances import (
    DAYS_ONLY,
    FREE,
    NIGHTS_ONLY,
    away,
    duties_of,
    instance,
    keeps_the_rules,
    lines_of,
    nurse,
    on,
)


def mended(given):
    return lines_of(make_rota(given))


@pytest.mark.parametrize(("sick", "day"), [("a", 0), ("a", 1), ("b", 2), ("c", 4), ("d", 5)])
def test_a_mend_makes_the_fewest_changes_that_fill_the_gap(sick, day):
    rules = {"shifts": ("day",), "max_consecutive_shifts": 2, "min_consecutive_days_off": 2}
    staff = [nurse(name, 13.5, **rules) for name in "abcd"]
    before = {"a": "DD....", "b": "..D...", "c": "...DD.", "d": ".....D"}
    given = instance(staff, DAYS_ONLY, 6, leave={sick: away(day)}, kept=duties_of(**before))
    every = ["".join(line) for line in product("D.", repeat=6)]
    choices = [
        [line for line in every if keeps_the_rules(given, p, duties_of(**{p.name: line}))]
        if p.name != sick
        else [before[sick][:day] + "." + before[sick][day + 1 :]]
        for p in staff
    ]
    fewest = min(
        sum(x != y for x, y in zip("".join(rota), "".join(before.values()), strict=True))
        for rota in product(*choices)
        if all("D" in column for column in zip(*rota, strict=True))
    )
    rota = make_rota(given)
    assert not rota.unfilled.any()
    assert len(rota.changes) == fewest >= 2
    assert lines_of(rota)[sick] == choices["abcd".index(sick)][0]


def test_a_mend_asks_someone_who_did_not_ask_to_be_off():
    staff = [nurse(name, 11.5, **FREE) for name in "abc"]
    for off, asked in ("bc", "cb"):
        more = {"leave": {"a": away(0)}, "wishes": [Wish(off, on(0), None, False)]}
        assert mended(instance(staff, DAYS_ONLY, 1, kept=duties_of(a="D"), **more))[asked] == "D"


def test_an_absence_is_credited_at_the_hours_missed_and_never_worked_back():
    kept = duties_of(a="DDD....")
    given = instance([nurse("a", hours_tolerance=0)], DAYS_ONLY, kept=kept)
    missed = absence([on(1), on(2), on(3)], {duty.day: duty for duty in kept}, given.times)
    rota = make_rota(replace(given, leave={"a": missed}))
    assert lines_of(rota) == {"a": "D......"}
    assert (rota.hours["a"].credited, rota.hours["a"].balance) == (23, pytest.approx(0))


def test_only_new_gaps_are_filled_and_a_second_mend_changes_nothing():
    staff = [nurse("a", 23), nurse("b", 11.5, **FREE)]
    published = duties_of(a="DD.....", b="...D...")
    given = instance(staff, DAYS_ONLY, leave={"a": away(1)}, published=published, missed=["a"])
    first = make_rota(replace(given, kept=duties_of(a="D......", b="...D...")))
    assert lines_of(first) == {"a": "D......", "b": ".D.D..."}
    assert not make_rota(replace(given, kept=first.duties)).changes


def test_someone_marked_off_by_hand_does_not_take_the_shift_of_whoever_covers():
    staff = [nurse("a", 11.5, **FREE), nurse("b", 11.5, hours_tolerance=0)]
    more = {"kept": duties_of(b=".D"), "published": duties_of(unknown="D", b=".D")}
    assert mended(instance(staff, DAYS_ONLY, leave={"a": away(0)}, **more))["a"] == "......."


def test_nobody_weeks_away_is_touched():
    """Only by giving up a spare shift in the third week could b cover the first day."""
    staff = [nurse("a", 11.5 / 3), nurse("b", 11.5 / 3, hours_tolerance=0)]
    rostered = np.zeros((21, 1, 2, 1), dtype=int)
    rostered[0, 0, 0] = 1
    for spare, is_filled in ((6, True), (7, False)):
        kept = duties_of(a="D", b="." * spare + "D")
        rota = make_rota(instance(staff, rostered, 21, kept=kept, leave={"a": away(0)}))
        assert rota.unfilled.any() != is_filled


def test_past_and_frozen_days_are_left_to_the_ward():
    staff = [nurse("a", 46), nurse("b", **FREE)]
    more = {"kept": duties_of(a="DDDD"), "leave": {"a": away(0, 1, 2, 3)}, "past": 1}
    assert mended(instance(staff, DAYS_ONLY, 4, frozen_until=on(2), **more))["b"] == "...D"
    assert mended(instance(staff, DAYS_ONLY, 4, frozen_until=on(9), **more))["b"] == "...."


def test_a_gap_that_the_bank_has_filled_is_not_filled_again():
    staff = [nurse("a", 23), nurse("b", **FREE)]
    more = {"kept": duties_of(a="DD"), "leave": {"a": away(0, 1)}, "temporary": duties_of(x="D")}
    rota = make_rota(instance(staff, DAYS_ONLY, 2, **more))
    assert (lines_of(rota)["b"], rota.unfilled.sum()) == (".D", 0)


def test_the_hole_that_an_absence_leaves_in_a_run_of_nights_changes_no_other_shift():
    more = {"kept": duties_of(a="N.N...."), "leave": {"a": {on(1): LeaveDay(11.5, "sick")}}}
    staff = [nurse("a", min_consecutive_days_off=2), nurse("b", **FREE)]
    given = instance(staff, NIGHTS_ONLY, published=duties_of(a="NNN"), **more)
    assert mended(given) == {"a": "N.N....", "b": ".N....."}


def test_a_closed_ward_has_no_places_and_its_staff_go_where_they_may_work():
    closed = np.array([[False, False], [True, False]])
    staff = [nurse("a", 80.5, also=("Elm",)), nurse("b", 80.5)]
    more = {"wards": ("Ash", "Elm"), "closed": closed, "kept": duties_of(a="NN", b="DD")}
    rota = make_rota(instance(staff, 1, 2, **more))
    assert [d for d in rota.duties if d.day == on(1)] == [Duty(on(1), "a", "Elm", "night", "nurse")]
    assert not rota.unfilled[1, 0].any()
    assert rota.hours["b"].balance == pytest.approx(0)


def test_a_broken_rule_is_mended_unless_someone_chose_it():
    staff = [nurse("a", shifts=("day",), **FREE), nurse("b", **FREE)]
    given = instance(staff, NIGHTS_ONLY, 2, kept=duties_of(a="N."))
    assert mended(given) == {"a": "..", "b": "N."}
    assert [breach.rule for breach in given.to_mend] == ["shifts"]
    assert mended(replace(given, waived=given.kept)) == {"a": "N.", "b": ".."}


def test_a_pinned_edit_stays_or_is_refused_by_its_rule():
    staff = [nurse("a", **FREE)]
    pins = [Pin("a", on(1), "day")]
    given = instance(staff, 1, 3, kept=duties_of(a="ND."), pins=pins)
    assert mended(given)["a"][:2] in (".D", "DD")
    with pytest.raises(InputError, match=r"a: the night shift of Mon 2 Jun .* \(min_rest_hours\)"):
        make_rota(replace(given, pins=[*pins, Pin("a", on(0), "night")]))


def test_a_starter_is_given_their_hours_in_the_old_gaps():
    staff = [nurse("a"), nurse("new", 23, hours_tolerance=0)]
    given = instance(staff, DAYS_ONLY, kept=duties_of(a="DD.DD.."), to_roster=["new"])
    rota = make_rota(given)
    assert (lines_of(rota)["a"], len(rota.lines["new"]), rota.unfilled.sum()) == ("DD.DD..", 2, 1)


@pytest.mark.parametrize(("observations", "ward"), [(0, "Ash"), (1, "Elm")])
def test_a_mend_takes_a_spare_nurse_unless_an_observation_needs_them(observations, ward):
    staff = [
        nurse("sick", 11.5, **FREE),
        nurse("stays", 11.5, ward="Elm", **FREE),
        nurse("spare", 11.5, ward="Elm", also=("Ash",), **FREE),
    ]
    kept = [Duty(on(0), each.name, each.ward, "day", "nurse") for each in staff]
    tables = {"wards": {"Elm": {"min_nurses": {"day": 1}}}}
    given = instance(staff, DAYS_ONLY, 1, wards=("Ash", "Elm"), tables=tables, kept=kept)
    on_elm = np.array([0, observations]).reshape(1, 2, 1, 1) * np.array([[1], [0]])
    rota = make_rota(replace(given, leave={"sick": away(0)}, observations=on_elm))
    assert rota.lines["spare"][on(0)].ward == ward
    assert not rota.is_under_minimum.any()
