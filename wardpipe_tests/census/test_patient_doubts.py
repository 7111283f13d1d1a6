"""Tables of patients whose rows are not simply a stay each."""

import random
from datetime import timedelta

import pandas as pd
import pytest

from wardpipe.census import long_table
from wardpipe_tests.census.answering import readings
from wardpipe_tests.census.examples import counts, csv, said
from wardpipe_tests.census.simulated_exports import events, simulate

HOSPITAL = simulate(random.Random(0))
STAYS = pd.DataFrame(
    [(s.patient, s.ward, s.start, s.end) for s in HOSPITAL.stays],
    columns=["patient_id", "ward", "admitted", "discharged"],
)
NIGHTS = pd.DataFrame(
    [(day, s.ward, s.patient) for day, s in HOSPITAL.nights()],
    columns=["date", "ward", "patient_id"],
)
EVENTS = pd.DataFrame(events(HOSPITAL, random.Random(1)))
NEVER = STAYS[20:24].assign(patient_id=range(4), discharged=pd.NaT)
ENDED = STAYS.dropna()
LAST = ENDED[~ENDED["patient_id"].isin(STAYS[STAYS["discharged"].isna()]["patient_id"])]
LAST = LAST.drop_duplicates("patient_id", keep="last")


def is_true(census) -> bool:
    found = {(day, ward): n for day, ward, n in long_table(census).itertuples(index=False)}
    return found == HOSPITAL.census()


def both(*frames: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(frames, ignore_index=True)


def numbered(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(record_id=range(500, 500 + len(frame)))


def cycle(*texts: str) -> list[str]:
    return [texts[row % len(texts)] for row in range(len(STAYS))]


LATER = ENDED[5:9].assign(
    discharged=lambda rows: rows["discharged"] - timedelta(minutes=4) + timedelta(3)
)
PLAIN = {
    "a legal status": STAYS.assign(legal_status=cycle("Informal", "Section 2", "Section 3")),
    "a declined answer": STAYS.assign(marital_status=cycle("Single", "Declined", "Married")),
    "planned admissions": STAYS.assign(admission_type=cycle("Planned", "Emergency")),
    "specialties": STAYS.assign(specialty=cycle("Adult", "Older adult", "Forensic")),
    "a referring hospital": STAYS.assign(
        referring_hospital=cycle("North Hospital", "South Hospital")
    ),
    "a site for each ward": STAYS.assign(site=STAYS["ward"].str[0]),
    "an assessment": STAYS.assign(assessed=STAYS["admitted"] + timedelta(minutes=4)),
    "an age and no ID": STAYS.assign(age=STAYS["patient_id"] % 53).drop(columns="patient_id"),
    "a length beside the discharge": STAYS.assign(los=3),
    "patients on leave": STAYS.assign(
        status=pd.Series(cycle("Current", "On leave")).where(
            STAYS["discharged"].isna(), "Discharged"
        )
    ),
    "a number on each repeated row": numbered(both(STAYS, STAYS[::3])),
    "a flag for deleted rows": both(STAYS.assign(is_deleted=0), NEVER.assign(is_deleted=1)),
    "a date of cancellation": both(STAYS, NEVER.assign(cancelled_date="2024-01-31")),
    "corrections with a version": both(STAYS.assign(version=2), LATER.assign(version=1)),
    "discharge rows with their ward": both(
        STAYS.assign(event="admit"),
        LAST.assign(event="discharge", admitted=LAST["discharged"], discharged=pd.NaT),
    ),
    "hours of stay": STAYS.assign(
        los_hours=(STAYS["discharged"] - STAYS["admitted"]) / timedelta(hours=1)
    ).drop(columns="discharged"),
    "fractions of days": STAYS.assign(
        los=(STAYS["discharged"] - STAYS["admitted"]) / timedelta(1)
    ).drop(columns="discharged"),
    "nights with names": NIGHTS.assign(Name=NIGHTS["patient_id"].map("Secret {}".format)).drop(
        columns="patient_id"
    ),
    "nights for each diagnosis": both(NIGHTS.assign(code="F20"), NIGHTS[::3].assign(code="F32")),
    "nights with totals": both(
        NIGHTS.assign(occupied=1),
        NIGHTS.groupby("date").size().reset_index(name="occupied").assign(ward="Total"),
        pd.DataFrame({"date": ["Total"], "occupied": [len(NIGHTS)]}),
    ).convert_dtypes(),
    "headers run together": STAYS.set_axis(
        ["PERSONID", "WARDCODE", "STARTDATEWARD", "ENDDATEWARD"], axis=1
    ),
    "a stop after a ward's name": STAYS.assign(ward=STAYS["ward"] + cycle("", "", ".")),
    "nights by hospital number": NIGHTS.assign(occupied=1).set_axis(
        ["date", "wardstrt", "Hospital No", "occupied"], axis=1
    ),
    "nights with a number on each row": numbered(NIGHTS),
    "nights with empty beds": both(
        NIGHTS.assign(bed=1), NIGHTS[::9].assign(bed=2, patient_id=None)
    ).convert_dtypes(),
    "nights with each bed's state": both(
        NIGHTS.assign(state="Occupied"), NIGHTS[::9].assign(state="Vacant", patient_id=None)
    ).convert_dtypes(),
    "a grid of patients and days": NIGHTS.assign(n=1)
    .pivot(index=["patient_id", "ward"], columns="date", values="n")
    .reset_index(),
    "events in any order": EVENTS.sample(frac=1, random_state=0),
    "events with the ward that was left": EVENTS.assign(from_ward="Elsewhere"),
    "events with no ward for a discharge": EVENTS.assign(
        ward=EVENTS["ward"].mask(EVENTS["event"].isin(["Discharge", "A03"]))
    ),
}
DOUBTFUL = {
    "headers that say nothing": STAYS.rename(columns={"admitted": "came", "discharged": "went"}),
    "open until the end of next year": STAYS.fillna(HOSPITAL.now + timedelta(400)),
    "open as a spreadsheet's last serial": STAYS.astype(object).where(STAYS.notna(), 2958465),
    "a waiting list": both(STAYS.assign(status="Admitted"), NEVER.assign(status="Pre-admit")),
    "an outcome": both(STAYS.assign(outcome=""), NEVER.assign(outcome="Cancelled by patient")),
    "a corrected discharge": both(LATER, STAYS),
    "repeats with no ID": both(STAYS, STAYS[::2]).drop(columns="patient_id"),
    "transfers that close nothing": STAYS.assign(
        discharged=STAYS["discharged"].mask(STAYS.duplicated("patient_id", keep="last"))
    ),
    "ward dates with the spell's end": STAYS.assign(
        ward_start=STAYS["admitted"],
        admitted=STAYS.groupby("patient_id")["admitted"].transform("min"),
        discharged=[stay.spell[1] for stay in HOSPITAL.stays],
    ),
    "lengths so far": STAYS.assign(
        los=(
            STAYS["discharged"].fillna(HOSPITAL.now + timedelta(1)).dt.normalize()
            - STAYS["admitted"].dt.normalize()
        ).dt.days
    ).drop(columns="discharged"),
    "bookings from tomorrow": both(
        STAYS, NEVER.assign(admitted=[HOSPITAL.now + timedelta(n) for n in (2, 5, 9, 16)])
    ),
    "bookings with their planned ends": both(
        STAYS,
        NEVER.assign(
            admitted=HOSPITAL.now + timedelta(20), discharged=HOSPITAL.now + timedelta(24)
        ),
    ),
    "nights with two rounds": both(
        NIGHTS.assign(time="23:00"),
        NIGHTS.assign(time="08:00"),
        NIGHTS[:5].assign(time="08:00", patient_id=range(5)),
    ),
    "events that are leave": both(EVENTS, EVENTS[:9].assign(event="Home leave")),
}


@pytest.mark.parametrize("name", PLAIN)
def test_read_without_a_question(read, name):
    assert is_true(read(PLAIN[name].to_csv(index=False)))


@pytest.mark.parametrize("name", DOUBTFUL)
def test_the_first_answer_is_the_true_one(write, name):
    question, found = readings(write(DOUBTFUL[name].to_csv(index=False)))
    assert question
    assert is_true(found[0]), question


def test_a_column_that_was_not_used_is_named(read):
    assert "legal_status was not used" in said(read(PLAIN["a legal status"].to_csv(index=False)))


def test_rows_to_keep(read):
    text = both(STAYS.assign(kind="Inpatient"), NEVER.assign(kind="Clinic")).to_csv(index=False)
    census = read(text, keep_rows={"Kind": "inpatient"})
    assert is_true(census)
    assert "4 rows with kind other than inpatient were left out" in census.understood


def test_a_file_for_each_night(read, write, tmp_path):
    for day, rows in NIGHTS.merge(
        STAYS.groupby("patient_id")["admitted"].min().reset_index()
    ).groupby("date"):
        write(rows.to_csv(index=False), f"{day}.csv")
    assert is_true(read(tmp_path))


def test_a_file_of_stays_for_each_ward(write, tmp_path):
    for ward, rows in STAYS.groupby("ward"):
        write(rows.drop(columns="ward").to_csv(index=False, date_format="%Y-%m-%d"), f"{ward}.csv")
    assert any(map(is_true, readings(tmp_path)[1]))


def test_a_missing_night_is_a_gap_and_an_empty_ward_is_zero(read):
    rows = [(f"2024-01-{day}", "A", "P1") for day in (11, 12, 14, 15)] + [("2024-01-11", "B", "P2")]
    census = read(csv([("date", "ward", "mrn"), *rows]))
    assert counts(census) == {"A": [1] * 5, "B": [1, 0, 0, 0, 0]}
    assert census.recorded[:, 0].tolist() == [True, True, False, True, True]


def test_a_stay_within_another_is_followed_by_the_rest_of_it(read):
    rows = [("P1", "A", "2024-01-11", "2024-01-15"), ("P1", "B", "2024-01-12", "2024-01-13")]
    census = read(csv([STAYS.columns, *rows]), repeats="last")
    assert counts(census) == {"A": [1, 0, 1, 1, 0], "B": [None, 1, 0, 0, 0]}


def test_a_return_on_the_day_of_a_brief_stay_is_a_new_stay(read):
    rows = [("P1", "A", "2024-01-11", None), ("P1", "A", "2024-01-11", "2024-01-11")]
    assert counts(read(csv([STAYS.columns, *rows]))) == {"A": [1]}


def test_events_with_no_identifier(read):
    rows = [(11, "in"), (11, "in"), (12, "out"), (13, "in"), (14, "out"), (14, "out")]
    text = csv([("date", "ward", "movement"), *((f"2024-01-{d}", "A", what) for d, what in rows)])
    assert counts(read(text)) == {"A": [2, 1, 2, 0]}


def test_nested_dates_in_parquet(read, tmp_path):
    period = [{"start": stay.start, "end": stay.end} for stay in HOSPITAL.stays]
    STAYS[["ward"]].assign(period=period).to_parquet(tmp_path / "a.parquet")
    assert is_true(read(tmp_path / "a.parquet"))


@pytest.mark.parametrize(
    ("frame", "settings", "cause"),
    [
        (STAYS.assign(discharged=None), {}, "only grows"),
        (STAYS[["patient_id", "ward"]].assign(date=STAYS["admitted"].dt.date), {}, "the next day"),
        (NIGHTS[NIGHTS["date"].map(lambda day: day.weekday() == 0)], {"shape": "nights"}, "weekly"),
        (NIGHTS, {"ward_column": "patient_id"}, "identifies patients"),
        (NIGHTS.assign(occupied="?!"), {}, "not 1 or 0"),
        (NIGHTS, {"count_column": "patient_id", "shape": "long"}, "identifies patients"),
        (both(NIGHTS, NIGHTS[:1].assign(ward="Other")), {}, "two wards that night"),
        (both(NIGHTS, NIGHTS[:1].assign(date=70001.5j)), {}, "no date under date"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_cause_and_no_patient(refusal, frame, settings, cause):
    message = refusal(frame.to_csv(index=False), **settings)
    assert cause in message
    assert not any(str(patient) in message for patient in STAYS["patient_id"])
