import random
from datetime import date, datetime, time, timedelta
from itertools import pairwise

import pandas as pd
import pytest

from wardpipe.census.stays import rows as stay_rows
from wardpipe.tables import limits
from wardpipe_tests.census.examples import counts, csv, days, said, table, workbook

HEADER = ("patient_id", "ward", "admitted", "discharged")
MARCH = date(2024, 3, 1)


def random_stays(seed: int, count: int = 300) -> list[tuple]:
    rng, stays = random.Random(seed), []
    for patient in range(count):
        start = datetime(2024, 3, 1) + timedelta(minutes=30 * rng.randrange(48 * 60))
        end = start + timedelta(minutes=30 * rng.choice([0, 3, 48, rng.randrange(900)]))
        is_open = end >= datetime(2024, 4, 30) or rng.random() < 0.03
        stays.append((f"P{patient}", rng.choice("ABC"), start, None if is_open else end))
    return stays


def brute_force(stays):
    """Walk round every ward just before every midnight."""
    moments = [moment for stay in stays for moment in stay[2:] if moment]
    first = min(moments).date()
    ends = [
        datetime.combine(d, time.max) for d in days((max(moments).date() - first).days + 1, first)
    ]
    expected = {}
    for ward in sorted({stay[1] for stay in stays}):
        own = [(start, end or datetime.max) for _, name, start, end in stays if name == ward]
        expected[ward] = [
            sum(start <= night < end for start, end in own) if min(own)[0] <= night else None
            for night in ends
        ]
    return first, expected


def written(stays, form: str = "%Y-%m-%d %H:%M") -> str:
    rows = [(p, ward, *(m and m.strftime(form) for m in moments)) for p, ward, *moments in stays]
    return csv([HEADER, *rows])


@pytest.mark.parametrize(
    ("seed", "form"),
    list(enumerate(["%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d %b %Y"])),
)
def test_stays_match_a_brute_force_count(read, seed, form):
    stays = random_stays(seed)
    assert table(read(written(stays, form))) == brute_force(stays)


def test_stays_in_a_workbook_in_parquet_and_as_serials(read, tmp_path):
    stays, zero = random_stays(5), datetime(1899, 12, 30)
    frame = pd.DataFrame(stays, columns=HEADER)
    frame.to_parquet(tmp_path / "a.parquet")
    serials = [(*s[:2], *(m and (m - zero) / timedelta(1) for m in s[2:])) for s in stays]
    book = workbook(tmp_path / "a.xlsx", {"Stays": [HEADER, *stays]})
    for content in (book, tmp_path / "a.parquet", csv([HEADER, *serials])):
        assert table(read(content)) == brute_force(stays)


@pytest.mark.parametrize("identified", [True, False])
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%Y-%m-%d"])
def test_overlapping_extracts_count_each_stay_once(read, write, tmp_path, identified, form):
    stays, cuts = random_stays(6), [datetime(2024, 3, 1) + timedelta(20 * n) for n in range(4)]
    for number, (start, stop) in enumerate(pairwise(cuts)):
        extract = [
            (patient if identified else "", ward, came, went if went and went < stop else None)
            for patient, ward, came, went in stays
            if came < stop and (went is None or went >= start)
        ]
        write(written(extract, form), f"extract {number}.csv")
    assert table(census := read(tmp_path)) == brute_force(stays)
    assert "extract 1.csv closes or corrects" in said(census)


def test_a_corrected_admission_replaces_its_stay(read, write, tmp_path):
    write(csv([HEADER, ("P1", "A", "2024-03-01", None)]), "2024-03.csv")
    write(csv([HEADER, ("P1", "A", "2024-03-02", "2024-03-04")]), "2024-04.csv")
    assert counts(read(tmp_path)) == {"A": [1, 1, 0]}


def test_same_day_stays_transfers_and_open_stays(read):
    stays = [
        ("P1", "A", "2024-03-01 08:00", "2024-03-01 23:59"),
        ("P2", "A", "2024-03-01 10:00", "2024-03-02 15:00"),
        ("P2", "B", "2024-03-02 15:00", "2024-03-03 00:00"),
        ("P3", "A", "2024-03-03 23:59", None),
    ]
    text = csv([HEADER, *stays])
    assert counts(read(text)) == {"A": [1, 0, 1], "B": [None, 1, 0]}
    assert counts(read(text, extract_date="2024-03-05"))["A"] == [1, 0, 1, 1, 1]
    assert counts(read(text, extract_date="2024-03-01")) == {"A": [1]}
    assert counts(read(text, start_date="2024-03-02")) == {"A": [0, 1], "B": [1, 0]}
    assert counts(read(text, merge={"AB": ["A", "B"]})) == {"AB": [1, 1, 1]}
    assert "first weeks undercount" in said(read(text))


@pytest.mark.parametrize("cell", ["", "NULL", "open", "9999-12-31", "1900-01-01 00:00:00"])
def test_ways_of_writing_an_open_stay(read, cell):
    text = csv([HEADER, ("P1", "A", MARCH, cell), ("P2", "A", "2024-03-02", "2024-03-03")])
    assert counts(read(text)) == {"A": [1, 2, 1]}


def test_a_clock_change_alters_nothing(read):
    local = [("2024-10-26 23:30", "2024-10-28 00:30"), ("2024-10-27 01:45", "2024-10-27 01:15")]
    offset = [(f"{a}+01:00", f"{b}+00:00") for a, b in local]
    utc = [("2024-10-26 22:30Z", "2024-10-28 00:30Z"), ("2024-10-26 23:10Z", "2024-10-27 01:15Z")]
    for stays in (local, offset, utc):
        text = csv([HEADER[1:], *(("A", *stay) for stay in stays)])
        assert counts(read(text, timezone="Europe/London")) == {"A": [1, 1, 0]}
    assert "timezone" in said(read(text))


def test_repeats_are_dropped_only_where_the_patient_is_known(read):
    stay = ("P1", "A", MARCH, "2024-03-02")
    assert counts(read(csv([HEADER, stay, stay]))) == {"A": [1, 0]}
    assert counts(read(csv([HEADER[1:], stay[1:], stay[1:]]))) == {"A": [2, 0]}


def test_a_patient_in_two_beds_is_reported(read):
    stays = [("P1", "A", MARCH, "2024-03-05"), ("P1", "B", "2024-03-03", "2024-03-05")]
    assert "End each ward's stay at the transfer" in said(read(csv([HEADER, *stays])))


def test_an_extract_that_has_the_patients_already_in(read):
    stays, begins = random_stays(7, 1500), datetime(2024, 4, 1)
    census = read(written([stay for stay in stays if (stay[3] or begins) >= begins]))
    whole = brute_force(stays)[1]
    assert table(census) == (begins.date(), {ward: whole[ward][31:] for ward in whole})
    assert "undercount" not in said(census)


def test_a_patient_admitted_years_before_the_extract(read):
    stays = [*random_stays(7), ("Px", "A", datetime(2012, 5, 1), None)]
    census = read(written(stays))
    assert MARCH <= census.first_day < date(2024, 3, 5)
    assert counts(census)["A"][-30:] == [n + 1 for n in brute_force(stays[:-1])[1]["A"][-30:]]


@pytest.mark.parametrize(
    "header",
    [
        "Name,DOB,Ward,Admission Date,Admission Time,Discharge Date,Expected discharge",
        "name,born,WardName,start,time,end,Last updated",
        "Name,Geburtsdatum,Station,Aufnahme,Zeit,Entlassung,Stand",
        "name,dob,unit,date_in,time_in,date_out,seen",
    ],
)
def test_columns_are_found_by_their_headers(read, header):
    row = "Ann Lee,1950-06-01,A,2024-03-01,10:30:00,2024-03-03,2024-03-09"
    assert counts(read(f"Stays\n{header}\n{row}\n1 row\n")) == {"A": [1, 1, 0]}


def test_unknown_headers_are_asked_for(read, refusal):
    text = "who,place,came,went\nAnn,A,2024-03-01,2024-03-02\nBo,A,2024-03-02,2024-03-03\n"
    assert "admission_column" in refusal(text)
    named = {"admission_column": "came", "discharge_column": "went"}
    assert "--ward-column" in refusal(text, **named)
    assert counts(read(text, ward_column="place", **named)) == {"A": [1, 1, 0]}


@pytest.mark.parametrize(
    ("stay", "cause"),
    [
        (("A", "2024-03-19", "2024-03-17"), "before the admission"),
        (("A", "2024-03-19 10:17", "2024-03-19 09:17"), "before the admission"),
        (("A", "2024-03-19", "2204-03-17"), "year"),
        (("A", "1924-03-19", "2024-03-17"), "year"),
        (("A", "2024-03-19", "Secret"), "not a date"),
        (("A", "Secret", "2024-03-17"), "no date under admitted"),
        (("A", None, None), "no date under admitted"),
        ((None, "2024-03-17", "2024-03-19"), "no ward"),
        (("A", "03/04/2024", None), "date_order"),
    ],
)
def test_a_wrong_stay_gives_its_row_and_none_of_its_cells(refusal, stay, cause):
    message = refusal(written(random_stays(8, 50)) + csv([("Secret", *stay)]))
    assert "row 52" in message
    assert cause in message
    assert not any(cell in message for cell in ("Secret", *filter(None, stay[1:])))


def test_a_missing_header_reveals_no_stay(refusal):
    assert "P0" not in refusal(written(random_stays(9, 50)).partition("\n")[2], shape="stays")


def test_too_many_stays(refusal, monkeypatch):
    assert limits.MAX_STAYS == 5_000_000
    monkeypatch.setattr(stay_rows, "MAX_STAYS", 10)
    assert "limit of 10 stays" in refusal(written(random_stays(0, 11)))
