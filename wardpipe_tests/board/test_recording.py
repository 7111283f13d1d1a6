"""A ward's morning on the board, with things going wrong."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from wardpipe.board.forms import FORMS
from wardpipe.duty.events import Observations, Off, Work
from wardpipe.duty.recording import record
from wardpipe.reports.words import short_date
from wardpipe.run.wiring import Run
from wardpipe_tests.board.hospital import AWKWARD, PASSWORD, TODAY, day


@pytest.fixture
def ann(hospital):
    return hospital.visitor("ann").open()


def test_a_sick_call_brings_advice_and_a_tap_mends_the_ward(hospital, ann):
    assert "To do" not in ann.page.text
    ann.follow("Ada").press("Mark off")
    assert "No registered nurse" in ann.page.text
    assert "from Elm to Ash" in ann.page.text
    assert "Under the minimum later" not in ann.page.text  # the outlook ends tomorrow, her day off
    wards = [text for text, href in hospital.visitor("lee").open().page.links if "/wards/" in href]
    assert wards[0].startswith("Ash")

    ann.press("Move Eve")
    assert "Move Eli" not in ann.page.text
    assert "Eve registered, from Elm" in ann.page.text
    assert [(entry.by, entry.event) for entry in hospital.entries()] == [
        ("ann", Off("Ada", TODAY, None, "sick")),
        ("ann", Work("Eve", TODAY, "day", "Ash", "registered")),
    ]
    assert "Move Eli" in ann.press("Undo").page.text


def test_a_wards_page_leads_to_a_later_shift_that_is_under_its_minimum(hospital, ann):
    record(Run(hospital.request).duty_book, Off("Ada Two", day(1)))
    assert "Ash, day: needs 1 registered" in ann.open().follow("Under the minimum later").page.text


def test_a_double_tap_records_once_and_still_warns(hospital, ann):
    action, fields = ann.follow("Ada").page.form("Mark off")
    with ThreadPoolExecutor(4) as taps:
        answers = taps.map(
            lambda _: ann.client.post(action, data=fields, follow_redirects=False), range(4)
        )
    assert [answer.status_code for answer in answers] == [303] * 4
    assert len(hospital.entries()) == 1
    assert (
        'class="warning"' in ann.open().page.html.partition("Recorded.")[2].partition("</div>")[0]
    )


@pytest.mark.parametrize("second_takes", ["Eve", "Eli"])
def test_the_second_manager_to_draw_on_a_ward_is_told_what_changed(hospital, ann, second_takes):
    ola = hospital.visitor("ola").open().follow("Omar").press("Mark off")
    ann.follow("Ada").press("Mark off")
    action, fields = ola.open().page.form("Move E")
    ann.press("Move E", name="Eve")
    ola.send(action, fields | {"name": second_takes})
    assert ola.page.status == 409
    assert "Eve moves from Elm" in ola.page.text
    assert "by ann" in ola.page.text
    assert len(hospital.entries()) == 3
    assert "Recorded." in ola.press("Record the shift", name="Emma").page.text


def test_a_refused_swap_says_why_keeps_the_form_and_can_be_forced(hospital, ann):
    typed = {"day": str(day(2)), "other": "Abe Two", "other_day": str(day(3))}
    ann.follow("Ada").press("Swap", **typed)
    assert ann.page.status == 422
    assert "rest" in ann.page.text
    assert (typed | {"name": "Ada"}).items() <= ann.page.form("Swap")[1].items()
    assert hospital.entries() == []

    # The override is for the swap that was refused, and not for another typed over it.
    assert ann.press("Break the rule", day=day(4), other_day=day(5)).page.status == 422
    ann.press("Break the rule")
    assert [entry.anyway for entry in hospital.entries()] == [True]


def test_what_was_typed_survives_a_slip_and_the_end_of_a_session(hospital, ann):
    typed = {"name": "Tam O'Shanter", "grade": "support", "day": "2027-02-30"}
    ann.follow("Add bank").press("Record the worker", **typed)
    assert ann.page.status == 422
    assert typed.items() <= ann.page.form("Record the worker")[1].items()

    hospital.users.set_password("ann", PASSWORD)
    ann.press("Record the worker", day=TODAY).press("Sign in", name="ann", password=PASSWORD)
    assert hospital.entries() == []
    ann.press("Record the worker")
    assert hospital.entries()[0].event == Work(
        "Tam O'Shanter", TODAY, "day", "Ash", "support", "bank"
    )
    assert "Tam O'Shanter support, bank" in ann.page.text


@pytest.mark.parametrize("fault", ["stale", "unreadable", "failed night", "settings", "staff"])
def test_a_page_says_what_is_wrong_and_recording_still_works(hospital, ann, fault):
    ann.press("One more")
    census, folder = hospital.folder / "census.csv", hospital.folder
    if fault == "stale":
        census.write_text("\n".join(census.read_text().splitlines()[:-5]))
    elif fault == "unreadable":
        census.write_text("The export failed.")
    elif fault == "settings":
        hospital.configure("[broken")
    elif fault == "staff":
        (folder / "staff.csv").unlink()
    else:
        status = {"ok": False, "origin": None, "checked_at": datetime.now(UTC).isoformat()}
        status |= {"problems": ["It failed."], "kinds": ["failed"], "published": [], "notes": []}
        status |= {"census_ends": None, "outlook_origin": None}
        (folder / "out" / "status.json").write_text(json.dumps(status))
    said = {
        "stale": "6 days old",
        "unreadable": "no advice at present",
        "failed night": "Last night's run failed",
        "settings": "earlier settings",
        "staff": "staff list cannot be read",
    }
    assert said[fault] in ann.open().page.text
    assert "Recorded. Ada is off" in ann.follow("Ada").press("Mark off").page.text


def test_an_event_from_a_command_shows_at_once(hospital, ann):
    record(Run(hospital.request).duty_book, Off("Ada", TODAY), "the analyst")
    assert "by the analyst" in ann.open().page.text
    assert "No registered nurse" in ann.page.text


def test_names_stay_text_and_out_of_addresses(ann):
    pages = [ann.page, ann.follow(AWKWARD).page, ann.press("Mark off").page, ann.open("/log").page]
    for page in pages:
        assert AWKWARD in page.text
        assert "<b>O" not in page.html
        assert not any("Neil" in href for _, href in page.links)


@pytest.mark.parametrize("nonsense", ["", "\0²", "9999-12-31"])
def test_nonsense_in_any_field_is_refused_with_a_page(hospital, nonsense):
    for visitor in (hospital.visitor("lee").open(), hospital.visitor("ann").open()):
        token = visitor.page.form("Sign out")[1]
        for form in FORMS:
            fields = {each.name: nonsense for each in form()} | {"seen": nonsense, "back": nonsense}
            action = f"/record/{form.kind}"
            assert visitor.client.get(action, params=fields).status_code in (200, 404)
            known = {"name": "Ada", "other": "Abe", "ward": "Ash", "shift": "day", "count": 1}
            for sent in (fields, fields | known):
                assert visitor.send(action, sent | token).page.status in (403, 404, 422)
        asked = {"day": nonsense, "before": nonsense}
        assert all(visitor.client.get(each, params=asked).is_success for each in ("/", "/log"))
    assert hospital.entries() == []


def test_one_more_observation_leaves_the_counts_of_later_days_as_they_were(hospital, ann):
    book = Run(hospital.request).duty_book
    record(book, Observations("Ash", 2, day(3), day(4)))
    assert f"Then 2 from {short_date(day(3))}; 0 from" in ann.open().page.text
    ann.press("One more").press("One more").press("One fewer")
    counts = book.sheet(TODAY, day(5)).observations
    assert [counts.get((day(ahead), "Ash")) for ahead in range(6)] == [1, 1, 1, 2, 2, None]


def test_a_wards_page_counts_the_changes_file_and_lists_whom_it_has_off(hospital):
    header = "date,ward,shift,grade,absent,observations,name"
    rows = f"{TODAY},Ash,day,registered,1,0,Ada\n{TODAY},Ash,,,0,2,\n"
    (hospital.folder / "changes.csv").write_text(f"{header}\n{rows}")
    config = hospital.request.config
    config.write_text(config.read_text().replace("days = 2,", 'days = 2, changes = "changes.csv",'))
    record(Run(hospital.request).duty_book, Observations("Ash", 1, TODAY))
    text = hospital.visitor("ann").open().page.text
    assert "One-to-one observations: 2" in text
    assert f"Off from {short_date(TODAY)} (changes file)" in text
