"""The asset checks: on the census as it arrives, and on the intervals as they meet it."""

from collections.abc import Iterator
from datetime import date
from typing import get_args

import dagster as dg

from wardpipe.census import review
from wardpipe.census.table import Topic
from wardpipe.pipeline.hospital import Hospital
from wardpipe.pipeline.monitoring import drift, freshness, recent_coverage, today

READABLE, FRESH, COVERAGE = "readable", "fresh", "coverage"

_TOPICS: dict[Topic, str] = {
    "layout": "Rows and columns that were left out, and spellings that were assumed.",
    "wards": "Wards that were merged, have no count, or have fallen silent.",
    "gaps": "Long runs of blank cells or missing dates.",
    "corrections": "Repeated rows, and counts that a later extract changed.",
    "counts": "Likely typing slips, and a last day that looks half loaded.",
}
_MOST_FINDINGS = 50

CENSUS_CHECKS = [
    dg.AssetCheckSpec(
        READABLE,
        asset="census",
        blocking=True,
        description="The census and the settings can be read without doubt. Blocks the run.",
    ),
    dg.AssetCheckSpec(FRESH, asset="census", description="New days are still arriving."),
    *(dg.AssetCheckSpec(t, asset="census", description=_TOPICS[t]) for t in get_args(Topic)),
]

COVERAGE_CHECK = dg.AssetCheckSpec(
    COVERAGE, asset="scenarios", description="Recent counts fell inside the earlier 80% intervals."
)


def census_results(hospital: Hospital) -> Iterator[dg.AssetCheckResult]:
    yield dg.AssetCheckResult(check_name=READABLE, passed=True)
    fresh = freshness(hospital, today(hospital))
    yield dg.AssetCheckResult(check_name=FRESH, passed=fresh.passed, description=fresh.message)
    findings = review(hospital.census)
    for topic in _TOPICS:
        found = [finding for finding in findings if finding.topic == topic]
        shown = enumerate(found[:_MOST_FINDINGS], start=1)
        yield dg.AssetCheckResult(
            check_name=topic,
            passed=not any(finding.warning for finding in found),
            severity=dg.AssetCheckSeverity.WARN,
            metadata={"findings": len(found), **{f"finding {n}": f.message for n, f in shown}},
        )


def report_freshness(instance: dg.DagsterInstance, hospital: Hospital) -> None:
    """For a tick that launches no run, which is just when a census has stopped arriving."""
    fresh = freshness(hospital, today(hospital))
    instance.report_runless_asset_event(
        dg.AssetCheckEvaluation(
            dg.AssetKey("census"), FRESH, fresh.passed, description=fresh.message
        )
    )


def coverage_result(hospital: Hospital, origin: date) -> dg.AssetCheckResult:
    coverage = recent_coverage(hospital, origin)
    verdict = drift(coverage)
    if not verdict.passed:
        hospital.progress.warn(verdict.message)
    return dg.AssetCheckResult(
        check_name=COVERAGE,
        passed=verdict.passed,
        severity=dg.AssetCheckSeverity.WARN,
        description=verdict.message,
        metadata={"coverage_percent": {w: round(100 * share, 1) for w, share in coverage.items()}},
    )
