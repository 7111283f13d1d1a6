"""The outlook as users get it: from Python, and from the command."""

import math
import re
from datetime import UTC, datetime, time, timedelta

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import wardpipe
from wardpipe.advice.outlook_stage import OutlookResults
from wardpipe.advice.report.page import outlook_html
from wardpipe.advice.report.tables import actions_frame
from wardpipe.pipeline.stages.scenario_histograms import Scenarios, histogram_of
from wardpipe_tests.hospitals import AWKWARD_NAMES, LAST_DAY, SMALL, counts, day

MOVES = {"max_moves": 2, "move_cost": 30}
BANK = {"bank": {"cost": 260, "limit": 2, "notice_days": 2, "fill_rate": 0.7}}
SHIFTS = {
    "shifts": {
        "day": {"start": "07:30", "end": "20:00"},
        "night": {"start": "19:30", "end": "8:00"},
    },
    "grades": {
        "registered": {"nurse_cost": 320, "shortage_cost": 200, "patients_per_nurse": 9},
        "support": {"nurse_cost": 200, "shortage_cost": 300, "patients_per_nurse": 3.5},
    },
}


def roster(origin=LAST_DAY, days=14, **nurses):
    return pd.DataFrame(
        nurses, pd.date_range(origin + timedelta(days=1), periods=days, name="date")
    )


def steady(**patients):
    return counts(wards=patients) * 0 + list(patients.values())


def test_the_advice_on_a_steady_hospital_is_what_a_manager_would_work_out():
    census, nurses = steady(Ash=10, Elm=18, Oak=15), roster(Ash=3, Elm=3, Oak=3)
    found = wardpipe.outlook(census, {"outlook": MOVES}, roster=nurses)
    assert found.headline == (
        "Move one nurse from Ash to Elm. Elm's chance of being short is now over 99%."
    )
    assert found.actions["saving"].tolist() == [3 * 300 - 30] * 14
    assert found.actions["provisional"].tolist() == [False] + [True] * 13
    assert found.outlook["advised"].tolist() == [2, 4, 3] * 14

    kept_out = wardpipe.outlook(census, {"outlook": MOVES | {"no_moves": ["ash"]}}, roster=nurses)
    assert kept_out.actions.empty
    assert "stay at risk" in kept_out.headline
    with pytest.raises(wardpipe.InputError, match="Did you mean Ash"):
        wardpipe.outlook(census, {"outlook": {"no_moves": ["Ashe"]}})


def test_changes_call_for_bookings_once_there_is_notice():
    census, nurses = steady(Ash=10, Elm=15), roster(Ash=2, Elm=3)
    settings = {"outlook": {"temporary": BANK}}
    assert wardpipe.outlook(census, settings, roster=nurses).headline == "Nothing needs doing."
    span = {"from": day(400), "to": day(402), "ward": ["Ash", "Elm"]}
    changes = pd.DataFrame(span | {"absent": [1, 0], "observations": [0, 1]})
    found = wardpipe.outlook(census, settings, roster=nurses, changes=changes)
    assert found.outlook["on_duty"][:8].tolist() == [1, 3, 1, 3, 1, 3, 2, 3]
    assert found.outlook["shortage_probability"][:4].tolist() == [1, 1, 0.3, 0.3]
    ash = found.actions.query("to == 'Ash'")
    assert ash[["date", "act_by", "provisional"]].to_numpy().tolist() == [
        [str(day(401)), str(day(400)), False],
        [str(day(402)), str(day(400)), True],
    ]
    assert ash["saving"].tolist() == pytest.approx([0.7 * (5 * 300 - 260)] * 2)


def test_with_no_roster_it_says_how_to_give_one_and_what_each_ward_needs():
    found = wardpipe.outlook(steady(Ash=10, Elm=18), {"outlook": MOVES, **SHIFTS})
    assert "date, ward, shift, grade and nurses" in found.notes[0]
    assert found.actions.empty
    assert found.outlook["rostered"].isna().all()
    assert found.outlook["advised"][:8].tolist() == [2, 1, 2, 1, 2, 3, 2, 3]


def test_a_plan_serves_as_the_roster_six_weeks_later():
    settings = SMALL | {"outlook": MOVES}
    planned = wardpipe.plan(counts(), settings, origin=day(350), model="naive").plan
    found = wardpipe.outlook(counts(), settings, roster=planned).outlook
    both = found.merge(planned, on=["date", "ward"])
    assert len(both) == 14 * 3
    assert (both["rostered"] == both["nurses"]).all()
    assert (both.groupby("date")["advised"].sum() == both.groupby("date")["nurses"].sum()).all()


def test_an_outlook_sees_nothing_after_its_origin():
    whole = counts(wards=("New", "Ash", "Elm", "Oak"))
    whole.iloc[:380, 0] = pd.NA
    whole.iloc[358:365, 3] = pd.NA
    given = {"roster": roster(day(360), Ash=4, Elm=2, Oak=2)}
    settings = {"outlook": MOVES | {"temporary": BANK}}
    cut = wardpipe.outlook(whole[:361], settings, **given)
    found = wardpipe.outlook(whole, settings, origin=day(360), **given)
    assert set(cut.actions["action"]) == {"move", "book"}
    assert "Oak (3 days)" in cut.notes[0]
    assert_frame_equal(found.outlook, cut.outlook)
    assert_frame_equal(found.actions, cut.actions)
    assert found.notes == cut.notes


def test_a_late_census_opens_on_today_and_no_deadline_has_passed(site):
    site.write(steady(Ash=10, Elm=28)).configure(outlook=MOVES | {"temporary": BANK})
    fresh, late = (outlook_on(site, day(n), roster=roster(Ash=3, Elm=3)) for n in (400, 403))
    assert "Outlook for Sunday 5 February 2023" in outlook_html(fresh)
    assert "1 day old" in outlook_html(fresh)
    assert not fresh.banners
    assert "Outlook for Wednesday 8 February 2023" in outlook_html(late)
    assert re.search("4 days old.*before you act", outlook_html(late))
    assert [(s.kind, s.day, s.act_by) for s in late.to_do] == [
        ("move", day(403), day(403)),
        ("book", day(404), day(403)),
    ]
    assert actions_frame(late.outlook)["act_by"].min() == str(day(403))


def outlook_on(site, today, now=None, **request):
    run = site.new_run(**request)
    run.today = today
    return run.stage(OutlookResults).at(run.census.last_day, now)


def test_a_shift_that_is_over_gets_no_advice_and_a_census_of_today_still_advises_today(site):
    site.write(steady(Ash=10, Elm=18)).configure(outlook=MOVES, shifts=SHIFTS["shifts"])
    axes = [day(n) for n in range(399, 414)], ["Ash", "Elm"], ["day", "night"]
    index = pd.MultiIndex.from_product(axes, names=["date", "ward", "shift"])
    nurses = pd.DataFrame({"nurses": 3}, index).reset_index()

    def steps(today, hour):
        now = datetime.combine(day(today), time(hour), UTC)
        return [(s.day, s.shift) for s in outlook_on(site, day(today), now, roster=nurses).to_do]

    assert steps(400, 7) == [(day(400), "day"), (day(400), "night")]
    assert steps(400, 21) == [(day(400), "night")]
    assert steps(399, 7) == [(day(399), "day"), (day(399), "night")]
    assert steps(399, 23) == steps(400, 7)
    assert steps(500, 21) == steps(400, 7)  # a census so old that today is past its outlook


def test_what_is_known_replaces_the_rates():
    census, nurses = steady(Ash=10, Elm=15), roster(Ash=2, Elm=3)

    def chances(rates, **changes):
        given = pd.DataFrame({"date": [day(400)], "ward": "Ash"} | changes) if changes else None
        found = wardpipe.outlook(census, {"staffing": rates}, roster=nurses, changes=given)
        return found.outlook["shortage_probability"][:4].tolist()

    # Both wards are just covered, so any nurse who is lost leaves one short.
    lost = [1 - 0.9**2, 1 - 0.9**3]
    assert chances({"no_show_rate": 0.1}) == pytest.approx(lost * 2)
    assert chances({"no_show_rate": 0.1}, absent=0) == pytest.approx([0, 0, *lost])
    some = 1 - math.exp(-0.5)
    assert chances({"observations": 0.5}) == pytest.approx([some] * 4, abs=1e-6)
    assert chances({"observations": 0.5}, observations=0) == pytest.approx(
        [0, *[some] * 3], abs=1e-6
    )
    assert chances({"observations": 0.5}, observations=1)[0] == 1


def test_eight_weeks_of_changes_give_the_rates_and_a_warning_if_the_settings_are_far(site):
    site.write(steady(Ash=10, Elm=15))
    nurses = roster(day(300), 120, Ash=2, Elm=3)

    def found(first, **rates):
        site.configure(staffing=rates)
        rows = {"from": [day(first), day(372)], "to": [day(first + 27), day(399)], "ward": "Ash"}
        changes = pd.DataFrame(rows | {"absent": [1, 0], "observations": [0, 2]})
        return outlook_on(site, day(400), roster=nurses, changes=changes)

    far = found(344).notes
    assert re.search(r"28 of 280 shifts \(10.0%\).*understate.*no_show_rate = 0.1 ", far[0])
    assert re.search(r"0.50 patients.*Set observations = 0.5 ", far[1])
    near = found(344, no_show_rate=0.08, observations=0.6)
    assert not near.notes
    assert sum("last eight weeks" in each for each in near.sources) == 2
    assert not found(345).notes


def test_a_ward_under_its_minimum_heads_everything_even_if_nothing_is_allowed(site):
    site.write(steady(Ash=10, Elm=18))
    roster(Ash=0, Elm=3).to_csv(file := site.folder / "roster.csv")
    found = wardpipe.outlook(site.census, site.config, roster=file)
    assert found.headline == "Ash has no nurse. Find one nurse for Ash."
    assert found.outlook["under_minimum"][:2].tolist() == [1, 0]
    said = site.run("outlook", "--roster", file).stdout
    assert said.split("2023\n")[1].split()[:4] == ["Ash", "has", "no", "nurse."]
    page = (site.out / "outlook.html").read_text(encoding="utf-8")
    assert page.index("Ash has no nurse.") < page.index('id="today"')

    later = roster(Ash=2, Elm=4)
    later.iloc[2, 0] = 0
    assert wardpipe.outlook(site.census, site.config, roster=later).headline == (
        "Ash has no nurse on Tue 7 Feb. Nothing needs doing for Sun 5 Feb."
    )


def test_a_bad_row_of_changes_goes_to_the_top_and_the_rest_are_counted(site):
    site.write(steady(Ash=10, Elm=15)).configure(outlook=MOVES)
    roster(Ash=3, Elm=3).to_csv(nurses := site.folder / "roster.csv")
    (changes := site.folder / "changes.csv").write_text(
        f"date,ward,absent\n{day(400)},Elmm,1\n{day(400)},Elm,1\nsoon,Ash,1\n{day(400)},Ash,9\n"
    )
    said = site.run("outlook", "--roster", nurses, "--changes", changes).output
    assert "Move one nurse from Ash to Elm" in said
    page = (site.out / "outlook.html").read_text(encoding="utf-8")
    for row in ("row 2", "row 4", "row 5"):
        assert row in said
        assert page.index(row) < page.index('id="today"')

    changes.unlink()
    site.run("outlook", "--roster", nurses, "--changes", changes, code=2)
    result = outlook_on(site, day(400), roster=nurses, changes=changes)
    assert result.banners[0].startswith("None of the changes file is counted.")
    assert "could not be counted" in result.headline


def test_the_command_writes_the_files_and_names_stay_text(site):
    site.write(counts(wards=AWKWARD_NAMES)).configure(outlook=MOVES)
    nurses = roster(**dict(zip(AWKWARD_NAMES, (1, 9, 4, 3), strict=True)))
    nurses.to_csv(file := site.folder / "roster.csv")
    assert "Move two nurses from =1+1 to <b>St." in site.run("outlook", "--roster", file).output
    assert "<b>St." not in (site.out / "outlook.html").read_text(encoding="utf-8")
    assert pd.read_csv(site.out / "actions.csv")["from"][0] == "'=1+1"
    assert len(pd.read_csv(site.out / "outlook.csv")) == 14 * 4

    nurses.drop(index=nurses.index[3]).to_csv(file)
    refused = site.run("outlook", "--roster", file, code=2).output
    assert re.search("roster.csv, row 4.* missing on 2023-02-08", refused)


def test_the_forecast_and_the_outlook_agree_on_tomorrow_and_the_plan_is_untouched(
    site, monkeypatch
):
    site.configure(scenarios={"count": 720})
    shared = site.stage(Scenarios, in_memory=True).record(LAST_DAY)
    monkeypatch.setattr(Scenarios, "_shares_tomorrow", False)
    own = site.stage(Scenarios, in_memory=True).record(LAST_DAY)
    shared, own = histogram_of(shared), histogram_of(own)
    assert (shared.quantiles()[:, 1:] == own.quantiles()[:, 1:]).all()
    expected = wardpipe.outlook(site.census, site.config).outlook["expected_occupancy"][:3]
    assert shared.mean()[0] == pytest.approx(expected, abs=1e-6)
    assert own.mean()[0] != pytest.approx(expected, abs=1e-6)


def graded(site, nurses, patients, **tables):
    """Return the outlook of Ash and Elm, given their registered and support nurses in turn."""
    index = pd.MultiIndex.from_product(
        [[day(400)], ["Ash", "Elm"], ["registered", "support"]], names=["date", "ward", "grade"]
    )
    site.write(steady(Ash=patients[0], Elm=patients[1]))
    site.configure(**{"grades": SHIFTS["grades"], "outlook": MOVES} | tables)
    site.config.write_text(site.config.read_text().replace("pool = 14", ""))
    return outlook_on(site, day(400), roster=pd.DataFrame({"nurses": nurses}, index).reset_index())


def test_a_step_names_the_grade_that_is_helped_and_the_ward_that_suffers(site):
    wards = {"Ash": {"grades": {"registered": {"min_nurses": 1}}}}
    result = graded(site, [1, 2, 0, 3], [8, 14], outlook={"max_moves": 1}, wards=wards)
    (step,) = result.to_do
    assert step.text == "Move one support nurse from Ash to Elm"
    assert step.why == "Elm's chance of being short of nurses overall is now over 99%."
    assert step.caution == "Ash is left with two nurses for 8 patients, likely too few."
    (line,) = result.ward("Ash").lines
    assert (line.now.staff, line.now.verdict) == ("1 registered, 2 support", "Enough")
    assert (line.after.staff, line.after.level) == ("1 registered, 1 support", "short")


def test_half_of_a_swap_is_not_to_be_made_alone(site):
    grades = {name: table | {"min_nurses": 1} for name, table in SHIFTS["grades"].items()}
    grades["support"]["min_nurses"] = 3
    result = graded(site, [2, 1, 0, 4], [8, 8], grades=grades)
    assert result.alarms == ["Elm has no registered nurse."]
    assert [ward.ward for ward in result.wards] == ["Elm", "Ash"]
    first, second = result.to_do
    assert (first.grade, first.ward, first.reason) == ("registered", "Elm", "minimum")
    assert first.caution == "Make it only with the move from Elm to Ash."
    assert (second.reason, second.why) == (
        "minimum",
        "It makes up for the nurse that Ash lends to Elm.",
    )


@pytest.mark.slow
def test_the_page_fits_a_phone_and_says_when_it_is_opened_on_a_later_day(site, page):
    names = ("Ash", "A ward whose name is very long indeed, and goes on")
    site.write(steady(**dict(zip(names, (10, 18), strict=True)))).configure(outlook=MOVES)
    result = outlook_on(site, day(400), roster=roster(**dict.fromkeys(names, 3)))
    (file := site.folder / "page.html").write_text(outlook_html(result), encoding="utf-8")
    page.set_viewport_size({"width": 360, "height": 640})
    page.clock.install(time=datetime.combine(day(400), time(7)))
    page.goto(file.as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    first = page.get_by_text("Move one nurse from Ash").first.bounding_box()
    assert first["y"] + first["height"] < 640
    assert page.locator("#grid td.day").count() == 14 * 2
    page.get_by_role("link", name="Ash", exact=True).click()
    assert page.locator(".ward:target h3").inner_text() == "Ash 10 patients"

    assert page.get_by_text("This page is out of date.").is_hidden()
    page.clock.fast_forward(24 * 3600 * 1000)
    assert page.get_by_text("This page is out of date.").is_visible()


def test_a_mistyped_count_is_doubted_above_the_advice(site):
    table = counts()
    table.iloc[-1, 0] = 180
    assert "Warning: Ash has 180" in site.write(table).run("outlook").output
    page = (site.out / "outlook.html").read_text(encoding="utf-8")
    assert page.index("Ash has 180") < page.index('id="today"')
    assert "typing slip" not in site.write(counts()).run("outlook").output


def test_a_roster_can_use_the_wards_own_name_for_a_shift():
    days = pd.date_range(day(400), periods=14)
    roster = pd.DataFrame({"date": days, "ward": "Ash", "shift": "LD", "nurses": 3})
    settings = {"rota": {"other_names": {"LD": "day"}}}
    found = wardpipe.outlook(counts(wards=("Ash",)), settings, roster=roster).outlook
    assert found["rostered"].tolist() == [3] * 14


def test_a_ward_under_two_minimums_has_a_sentence_for_each_and_a_fallback_says_so(site):
    grades = {"registered": {"min_nurses": 1}, "support": {"min_nurses": 3}}
    bank = {"temporary": {"bank": {"cost": 260, "limit": 2}}}
    site.write(steady(Ash=4)).configure(grades=grades, outlook=bank | {"days": 1})
    site.config.write_text(site.config.read_text().replace("pool = 14", ""))
    given = pd.DataFrame(
        {"date": day(400), "ward": "Ash", "grade": ["registered", "support"], "nurses": [0, 1]}
    )
    result = outlook_on(site, day(400), roster=given)
    assert [gap.text.partition(".")[0] for gap in result.gaps] == [
        "Ash has no registered nurse",
        "Ash is two nurses under its minimum in all",
    ]
    find, book = result.to_do
    assert (find.kind, book.kind, book.nurses) == ("extra", "book", 2)
    assert book.caution.startswith("If the registered place is filled first, check")
