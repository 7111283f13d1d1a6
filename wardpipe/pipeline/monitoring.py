"""Watching a nightly run: is the census still arriving, and do its intervals still hold?"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from wardpipe.census.phrases import counted
from wardpipe.evaluation.metrics import within_80
from wardpipe.evaluation.protocols import origins_ending
from wardpipe.pipeline.distributions import Scenarios, histogram_of
from wardpipe.pipeline.hospital import Hospital
from wardpipe.reports.words import listed
from wardpipe.uncertainty.histogram import Histogram

# Errors last for weeks, so even a sound 80% interval often covers only 60% of a quarter's days.
_DRIFTED_BELOW = 0.5
_WATCHED_DAYS = 84
_LEAST_DAYS = 28


@dataclass(frozen=True)
class Verdict:
    passed: bool
    message: str


def today(hospital: Hospital) -> date:
    return datetime.now(ZoneInfo(hospital.settings.schedule.timezone)).date()


def ends_in_the_future(hospital: Hospital) -> str | None:
    """A message, if so. Tomorrow passes, because the time zone may not have been set."""
    last = hospital.census.last_day
    if hospital.is_example or last <= today(hospital) + timedelta(days=1):
        return None
    return f"The census ends on {last}, which is after today. Correct its last dates."


def freshness(hospital: Hospital, day: date) -> Verdict:
    if hospital.is_example:
        return Verdict(True, "Not judged: the simulated example gets no new days.")
    if ahead := ends_in_the_future(hospital):
        return Verdict(False, ahead)
    last, allowed = hospital.census.last_day, hospital.settings.schedule.max_census_age_days
    if (age := (day - last).days) <= allowed:
        return Verdict(True, f"The census runs to {last}.")
    return Verdict(
        False,
        f"The census ends on {last}, {counted(age, 'day')} ago, and max_census_age_days allows "
        f"{allowed}. Check the export that writes {hospital.census_path.name}.",
    )


def recent_coverage(hospital: Hospital, origin: date) -> dict[str, float]:
    """By ward: the share of the last 84 days' counts inside the 80% intervals issued for them."""
    census, horizon = hospital.census, hospital.history.horizon
    earlier = origins_ending(origin - timedelta(days=1), _WATCHED_DAYS + horizon - 1)
    scenarios = Scenarios(hospital, hospital.model, hospital.live)
    inside, compared, days_seen = Counter[str](), Counter[str](), defaultdict[str, set[int]](set)
    for issued in (day for day in earlier if day >= census.first_day):
        if (record := scenarios.as_issued(issued)) is None:
            continue
        known = [j for j, ward in enumerate(record.wards) if ward in census.wards]
        wards, full = [record.wards[j] for j in known], histogram_of(record)
        age = (origin - issued).days
        days = range(max(age - _WATCHED_DAYS, 0), min(age, horizon, len(full.values)))
        if wards and days:
            histogram = Histogram(full.values[days][:, known], full.counts[days][:, known])
            hits = within_80(histogram, hospital.actual(issued, wards)[days]).sum(axis=0)
            for ward, count in zip(wards, hits.tolist(), strict=True):
                inside[ward] += count
                compared[ward] += len(days)
                days_seen[ward].update(day - age for day in days)
    reporting = hospital.reporting_wards(origin)
    return {w: inside[w] / compared[w] for w in reporting if len(days_seen[w]) >= _LEAST_DAYS}


def drift(coverage: dict[str, float]) -> Verdict:
    if not coverage:
        return Verdict(True, f"Not judged: under {_LEAST_DAYS} days have followed a stored origin.")
    drifted = [f"{w} ({share:.0%})" for w, share in coverage.items() if share < _DRIFTED_BELOW]
    if not drifted:
        return Verdict(True, f"The lowest coverage of a ward is {min(coverage.values()):.0%}.")
    return Verdict(
        False,
        f"Coverage has drifted: the 80% intervals held under {_DRIFTED_BELOW:.0%} of recent counts "
        f"on {listed(drifted)}. Ask what changed there, and treat the plan's risks as too low.",
    )
