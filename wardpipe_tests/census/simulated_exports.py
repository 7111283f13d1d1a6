"""Simulated stays, their true census, and the shapes in which a hospital might export them."""

import random
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from wardpipe_tests.census.examples import days

WARDS = ["Ash", "Birch", "Ward 3", "St Mary's", "Oak Unit"]
HEADERS = {
    "patient": ["patient_id", "MRN", "NHS Number", "Person_ID", "Pseudonym", "Hospital No"],
    "ward": ["ward", "Ward Name", "UNIT", "WardCode", "careunit", "Station", "wardstrt"],
    "start": ["admitted", "Admission Date", "start", "intime", "StartDateWardStay", "Aufnahme"],
    "end": ["discharged", "Discharge Date", "end", "outtime", "EndDateWardStay", "Entlassung"],
    "day": ["date", "Census Date", "Night of", "Datum", "snapshot_date"],
    "count": ["count", "Occupied", "Patients", "Beds Occupied", "n"],
    "event": ["event", "Movement Type", "what"],
    "status": ["status", "Admission Status", "State"],
    "site": ["Hospital", "site_name", "Provider", "Campus"],
    "length": ["length_of_stay", "LOS", "Nights"],
}
DAYS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%d.%m.%y", "%Y%m%d", "%d-%b-%y"]
MOMENTS = [
    *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"),
    *("%m/%d/%Y %H%M", "%Y%m%d%H%M%S", "%Y%m%d%H%M", "%d %b %Y %H%M", "%d%b%Y:%H:%M:%S"),
]


@dataclass(frozen=True)
class Stay:
    patient: int
    ward: str
    start: datetime
    end: datetime | None
    spell: tuple[datetime, datetime | None]


@dataclass(frozen=True)
class Hospital:
    stays: list[Stay]
    days: list[date]
    now: datetime

    def nights(self) -> list[tuple[date, Stay]]:
        """Walk round every ward just before every midnight."""
        return [
            (day, stay)
            for day in self.days
            for stay in self.stays
            if stay.start <= datetime.combine(day, time.max) < (stay.end or datetime.max)
        ]

    def census(self) -> dict[tuple[date, str], int]:
        counts = {(day, stay.ward): 0 for day in self.days for stay in self.stays}
        for day, stay in self.nights():
            counts[day, stay.ward] += 1
        return counts


def simulate(rng: random.Random) -> Hospital:
    first = date(2019, 1, 1) + timedelta(rng.randrange(2000))
    length, wards = rng.randint(25, 50), rng.sample(WARDS, rng.randint(2, 4))
    zero, mean_days = datetime.combine(first, time()), rng.choice([3, 6])
    now = zero + timedelta(length, minutes=-1)
    # Each ward opens on the first day, and patients arrive on the last.
    arrivals = [600] * len(wards) + [1440 * length - 600 - n for n in range(3)]
    arrivals += [rng.randrange(1440 * length - 1) for _ in range(length * rng.randint(2, 4))]
    stays = []
    for number, minute in enumerate(arrivals):
        moments = [zero + timedelta(minutes=minute)]
        places = (
            [wards[number]] if number < len(wards) else rng.sample(wards, rng.choice([1, 1, 2]))
        )
        least = 1440 if number < len(wards) + 3 else 5
        for _ in places:
            minutes = least + int(rng.expovariate(1 / (1440 * mean_days)))
            moments.append(moments[-1] + timedelta(minutes=minutes))
        ends = [moment if moment < now else None for moment in moments]
        stays += [
            Stay(70_001 + 7 * number, ward, start, end, (moments[0], ends[-1]))
            for ward, start, end in zip(places, ends, ends[1:], strict=False)
            if start
        ]
    return Hospital(sorted(stays, key=lambda stay: stay.start), days(length, first), now)


def _row(stay: Stay, **changes) -> dict:
    row = {"patient": stay.patient, "ward": stay.ward, "start": stay.start, "end": stay.end}
    return row | changes


def stays(hospital, rng):
    return [_row(stay) for stay in hospital.stays]


def placeholders(hospital, rng):
    days = [(2100, 12, 31), (9999, 12, 31), (2079, 6, 6), (1900, 1, 1), (2050, 1, 1), (2222, 2, 2)]
    mark = rng.choice([*(datetime(*day).isoformat() for day in days), "Still on ward", "NULL"])
    return [_row(stay, end=stay.end or mark) for stay in hospital.stays]


def closed_at_the_extract(hospital, rng):
    morning = hospital.now + timedelta(hours=6)
    return [_row(stay, end=stay.end or morning) for stay in hospital.stays]


def a_row_for_each_diagnosis(hospital, rng):
    return [
        _row(stay, diagnosis=code)
        for stay in hospital.stays
        for code in rng.sample(["F20", "F31", "F32", "F60"], rng.randint(1, 3))
    ]


def sent_every_week(hospital, rng):
    cuts = [hospital.now - timedelta(7 * weeks) for weeks in range(8, -1, -1)]
    rows = [
        _row(stay, end=stay.end if stay.end and stay.end < cut else None, week=week)
        for week, cut in enumerate(cuts)
        for stay in hospital.stays
        if stay.start < cut and (stay.end or cut) >= cut - timedelta(7)
    ]
    return rows[:: rng.choice([1, -1])]


def with_cancellations(hospital, rng):
    done, still, off = rng.choice(
        [("Finished", "In progress", "Cancelled"), ("D", "A", "X"), ("", "", "entered-in-error")]
    )
    rows = [_row(stay, status=done if stay.end else still) for stay in hospital.stays]
    never = rng.sample(hospital.stays, 4)
    return rows + [_row(s, patient=s.patient + 1, end=None, status=off) for s in never]


def with_bookings(hospital, rng):
    booked = [hospital.now + timedelta(rng.randint(8, 60), hours=10) for _ in range(3)]
    first = hospital.stays[0]
    rows = [_row(first, patient=90_001 + n, start=day, end=None) for n, day in enumerate(booked)]
    return stays(hospital, rng) + rows


def with_discharge_rows(hospital, rng):
    nowhere = rng.choice(["UNKNOWN", "", "Home", "Discharged"])
    last = [stay for stay in hospital.stays if stay.end and stay.end == stay.spell[1]]
    return stays(hospital, rng) + [_row(s, ward=nowhere, start=s.end, end=None) for s in last]


def episodes(hospital, rng):
    begin, finish = rng.choice([("epistart", "epiend"), ("Episode Start", "Episode End")])
    return [
        _row(stay, start=stay.spell[0], end=stay.spell[1]) | {begin: stay.start, finish: stay.end}
        for stay in hospital.stays
    ]


def lengths(hospital, rng):
    rows = [_row(s, length=s.end and (s.end.date() - s.start.date()).days) for s in hospital.stays]
    return [{key: row[key] for key in row if key != "end"} for row in rows]


def two_sites(hospital, rng):
    """Its wards are told apart by their sites, so the census is of their sums."""
    return [_row(stay, site=["North", "South"][stay.patient % 2]) for stay in hospital.stays]


def events(hospital, rng):
    admit, move, leave = rng.choice([("Admission", "Transfer", "Discharge"), ("A01", "A02", "A03")])
    rows = []
    for stay in hospital.stays:
        row = {"patient": stay.patient, "ward": stay.ward}
        rows.append(
            row | {"day": stay.start, "event": admit if stay.start == stay.spell[0] else move}
        )
        if stay.end and stay.end == stay.spell[1]:
            rows.append(row | {"day": stay.end, "event": leave})
    return sorted(rows, key=lambda row: row["day"], reverse=rng.random() < 0.5)


def nights(hospital, rng):
    extras = [
        lambda stay: {},
        lambda stay: {"count": 1},
        lambda stay: {"Age": 18 + stay.patient % 60},
        lambda stay: {"start": stay.spell[0]},
        lambda stay: {"start": stay.spell[0], "end": stay.spell[1]},
    ]
    extra = rng.choice(extras)
    return [
        {"day": d, "ward": s.ward, "patient": s.patient} | extra(s) for d, s in hospital.nights()
    ]


def nameless_nights(hospital, rng):
    return [{"day": day, "ward": stay.ward, "count": 1} for day, stay in hospital.nights()]


def beds(hospital, rng):
    full, empty = rng.choice([(1, 0), ("Y", "N")])
    most = max(hospital.census().values())
    return [
        {"day": day, "ward": ward, "Bed": bed + 1, "Occupied": full if bed < count else empty}
        for (day, ward), count in hospital.census().items()
        for bed in range(most)
    ]


def long(hospital, rng):
    return [{"day": d, "ward": ward, "count": n} for (d, ward), n in hospital.census().items()]


def long_by_measure(hospital, rng):
    return [
        {"day": day, "ward": ward, "Measure": name, "Value": value}
        for (day, ward), count in hospital.census().items()
        for name, value in (("Available", 60 - count), ("Occupied", count))
    ]


def long_by_sex(hospital, rng):
    return [
        {"day": day, "ward": ward, "Sex": sex, "count": value}
        for (day, ward), count in hospital.census().items()
        for sex, value in (("F", count // 3), ("M", count - count // 3))
    ]


def counted_twice_a_day(hospital, rng):
    return [
        {"day": day, "ward": ward, "Time": clock, "count": value}
        for (day, ward), count in hospital.census().items()
        for clock, value in (("23:00", count), ("08:00", count + rng.randint(0, 2)))
    ]


def wide(hospital, rng):
    rows = {day: {"day": day} for day in hospital.days}
    for (day, ward), count in hospital.census().items():
        rows[day][ward] = count
    return list(rows.values())


def year_month_day(hospital, rng):
    month = rng.choice(["%m", "%b", "%B"])
    return [
        {"Year": (day := row.pop("day")).year, "Month": day.strftime(month), "Day": day.day, **row}
        for row in rng.choice([wide, long])(hospital, rng)
    ]


SHAPES = [
    *(stays, placeholders, closed_at_the_extract, a_row_for_each_diagnosis, sent_every_week),
    *(with_cancellations, with_bookings, with_discharge_rows, episodes, lengths, two_sites, events),
    *(nights, nameless_nights, beds),
    *(long, long_by_measure, long_by_sex, counted_twice_a_day, wide, year_month_day),
]


def written(rows: list[dict], rng: random.Random) -> list[list[object]]:
    """With headers, an order of columns and forms of dates chosen at random."""
    keys = rng.sample(list(rows[0]), len(rows[0]))
    day = rng.choice(DAYS)
    moment = rng.choice([day, *rng.sample(MOMENTS, 2)])

    def cell(value):
        if isinstance(value, date):
            return value.strftime(moment if isinstance(value, datetime) else day)
        return value

    header = [rng.choice(HEADERS.get(key, [key])) for key in keys]
    return [header, *([cell(row[key]) for key in keys] for row in rows)]
