"""Random censuses in random forms."""

import contextlib
import csv
import io
import random
from datetime import date

import numpy as np
import pandas as pd
import pytest

from wardpipe.census import read_leave, read_plan, review
from wardpipe.errors import InputError
from wardpipe.settings.census import CensusSettings
from wardpipe_tests.census.examples import LONG, WIDE, counts, days, long, table, wide, workbook

NAMES = [
    "Ash",
    "Ward 2",
    "Ward 10",
    "007",
    "Süd",
    "St. Mary's, East",
    "Day Unit",
    "A;B",
    'The "Hub"',
]
DATE_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%Y-%m-%d 23:59:00"]


def random_census(rng: random.Random) -> dict[str, list[int | None]]:
    length, scale = rng.randint(20, 70), rng.choice([30, 3000])
    census = {}
    for name in rng.sample(NAMES, rng.randint(1, 5)):
        opens = rng.choice([0, 0, rng.randrange(length)]) if census else 0
        gaps = rng.choice([0, 0.3]) if census else 0
        census[name] = [
            None if day < opens or (day > opens and rng.random() < gaps) else rng.randrange(scale)
            for day in range(length)
        ]
    return census


def carried(cells: list[int | None]) -> list[int | None]:
    filled = []
    for cell in cells:
        filled.append(filled[-1] if cell is None and filled else cell)
    return filled


def random_rows(rng: random.Random, start: date, census: dict) -> list[list[str]]:
    form, blank = rng.choice(DATE_FORMS), rng.choice(["", "NA", "-", "n/a"])
    number = rng.choice(["{}", "{}.0", "{},0", "{:,}", " {} "]).format
    cells = {w: [blank if n is None else number(n) for n in column] for w, column in census.items()}
    if rng.random() < 0.3:
        cells["Total"] = [str(sum(filter(None, day))) for day in zip(*census.values(), strict=True)]
    dates = [day.strftime(form) for day in days(len(next(iter(cells.values()))), start)]
    if rng.random() < 0.5:
        header, body = ["Date", *cells], list(zip(dates, *cells.values(), strict=True))
    else:
        header = rng.choice([["date", "ward", "count"], ["DAY", "Unit Name", "Patients"]])
        body = [(day, ward, cells[ward][d]) for ward in cells for d, day in enumerate(dates)]
    body += rng.sample(body, rng.randint(0, 2))
    rng.shuffle(body)
    order = rng.sample(range(len(header)), len(header))
    return [[row[place] for place in order] for row in (header, *body)]


def save(rng: random.Random, rows: list[list[str]], folder):
    kind = rng.choice(["text", "text", "text", "xlsx", "parquet"])
    if kind == "parquet":
        pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(folder / "a.parquet")
        return folder / "a.parquet"
    rows.insert(rng.randrange(len(rows)), [])
    above, below = [["Midnight census"], ["Site", "General"], []], [[], ["Source: bed office"]]
    rows = above[: rng.randint(0, 3)] + rows + below[: rng.randint(0, 2)]
    if kind == "xlsx":
        return workbook(folder / "a.xlsx", {"Census": rows})
    text = io.StringIO()
    end = rng.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=rng.choice(",;\t"), lineterminator=end).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("seed", range(100))
def test_a_random_census_in_a_random_form_reads_back(read, tmp_path, seed):
    rng = random.Random(seed)
    start, census = date.fromordinal(rng.randrange(733_000, 740_000)), random_census(rng)
    found = read(save(rng, random_rows(rng, start, census), tmp_path))
    assert table(found) == (start, {ward: carried(cells) for ward, cells in census.items()})


@pytest.mark.parametrize("seed", range(30))
def test_no_day_depends_on_a_later_one(read, seed):
    rng = random.Random(seed)
    census = {f"W{n}": cells for n, cells in enumerate(random_census(rng).values())}
    census["Old"] = [rng.choice([None, 4, 5]) for _ in census["W0"]]
    shape, cut = rng.choice([wide, long]), rng.randint(2, 20)
    settings = {"blanks": rng.choice(["carry", "zero"]), "merge": {"W0": "Old"}}
    early = read(shape({ward: cells[:cut] for ward, cells in census.items()}), **settings)
    later = read(shape(census), **settings).until(early.last_day)
    assert counts(later) == counts(early)
    assert np.array_equal(later.recorded, early.recorded)


@pytest.mark.parametrize("seed", range(10))
def test_a_damaged_file_is_read_or_refused(read, write, seed):
    rng = random.Random(seed)
    stays = "id,ward,start,end\n7,A,2024-01-12 10:00,2024-01-14\n8,B,13/01/2024,\n"
    rota = "Ward,2024-01-12,2024-01-13\nAsh,1,2\nTotal,1,2\n"
    pieces = ["", ",", "\n", '"', ";", "0", "99999", "-", ".", "%", " ", "é", "\0", "Total", ":"]
    for _ in range(12):
        text = rng.choice([WIDE, LONG, stays, rota, LONG.replace("count", "nurses")])
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(pieces) + text[at + rng.choice([0, 1, 3, 12]) :]
        with contextlib.suppress(InputError):
            review(read(text))
        for reader in (read_leave, read_plan):
            with contextlib.suppress(InputError):
                reader(write(text), CensusSettings())
