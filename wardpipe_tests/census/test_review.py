import pytest

from wardpipe.census import long_table, review
from wardpipe_tests.census.examples import busy, days, said, wide

STEADY = busy(60, 0, 12, 17)


def changed(day: int, *cells) -> list:
    return STEADY[:day] + list(cells) + STEADY[day + len(cells) :]


def test_a_clean_census_has_no_findings(read):
    assert review(read(wide({"Ash": STEADY, "Birch": busy(60, 1, 0, 9)}))) == ()


@pytest.mark.parametrize(("day", "count"), [(30, 140), (30, 1), (0, 140), (59, 140)])
def test_a_slip_is_flagged_and_kept(read, day, count):
    census = read(wide({"Ash": changed(day, count)}))
    assert f"Ash has {count} on {days(60)[day]}" in said(census)
    assert census.counts[day, 0] == count


def test_a_flag_with_an_unknown_name_is_pointed_out(read):
    assert "never above 1: Strike" in said(read(wide({"Ash": STEADY, "Strike": [0] * 58 + [1, 0]})))


def test_a_lasting_change_is_no_slip(read):
    assert review(read(wide({"Ash": changed(30, *[70] * 30)}))) == ()


def test_a_long_gap_is_one_finding_for_all_its_wards(read):
    gappy = changed(10, *[None] * 8)
    (finding,) = review(read(wide({"Ash": gappy, "Birch": gappy})))
    assert "Ash and Birch on 8 days, from 2024-01-22 to 2024-01-29" in finding.message


def test_many_gaps_are_summed_up(read):
    findings = review(read(wide({"Ash": ([5] + [None] * 8) * 30 + [5]})))
    assert len(findings) == 11
    assert findings[-1].message == "And 20 more long gaps."


def test_a_silent_ward_is_left_out_from_its_28th_day(read):
    census = read(wide({"Ash": STEADY, "Shut": changed(32, *[None] * 28)}))
    assert census.wards == ("Ash", "Shut")
    assert set(long_table(census)["ward"]) == {"Ash"}
    assert "last 28 days: Shut (last on 2024-02-12)" in said(census)
    assert "Left out" not in said(census.until(days(60)[-2]))


@pytest.mark.parametrize("last", [None, 0])
def test_a_half_loaded_last_day(read, last):
    census = read(wide({"Ash": STEADY, "Birch": changed(59, last)}))
    assert "half loaded" in said(census)
    assert "half loaded" not in said(census.until(days(60)[-2]))
