"""The default forecast with one choice changed at a time. The study's own year plays no part."""

from dataclasses import replace

import numpy as np

from benchmarks.measuring import IS_REAL, show
from benchmarks.real_backtests import ELSEWHERE, SKIPPED, Case, study_years
from wardpipe.backtesting.result_stage import Backtest
from wardpipe.backtesting.score_stages import ForecastScores

# Each is a change to [models.tempered].
OPTIONS: dict[str, dict[str, object]] = {
    "only the count": {"scales": ["count"]},
    "only the root": {"scales": ["root"]},
    "only the logarithm": {"scales": ["log"]},
    "no last count": {"last_count": False},
    "no yearly wave": {"calendar": ["weekday", "holiday"]},
    "no calendar": {"calendar": []},
    "shorter half-lives": {"half_lives": [3, 14, 90]},
    "a quarter of the penalty": {"penalty": 1.0},
    "four times the penalty": {"penalty": 16.0},
}


def pinball(case: Case, model: str = "default", sampling: str = "auto") -> float:
    """Return the pinball loss that a backtest would report. No plan is made."""
    run = case.run([model], sampling)
    origins, scores = run.stage(Backtest).forecast_origins, run.stage(ForecastScores, model)
    scores.refresh(origins)
    return float(np.mean([scores.record(origin)["pinball"].mean() for origin in origins]))


def alternatives(case: Case) -> dict[str, float]:
    """Return the pinball loss of each alternative on one backtest."""
    changed = {
        name: replace(case, variant=name.replace(" ", "_"), options={"tempered": options})
        for name, options in OPTIONS.items()
    }
    return {
        **{name: pinball(each) for name, each in changed.items()},
        "the study's sampling": pinball(case, sampling="study"),
        "the adaptive sampling": pinball(case, sampling="adaptive"),
        "ensemble": pinball(case, "ensemble"),
    }


def main() -> None:
    if not IS_REAL:
        print(SKIPPED)
        return
    years = list(study_years("study_outlook.toml").values())
    censuses = {"study": years, **{name: [case] for name, case in ELSEWHERE.items()}}
    columns: dict[str, list[str]] = {}
    for cases in censuses.values():
        default, found = sum(map(pinball, cases)), [alternatives(case) for case in cases]
        for name in found[0]:
            excess = sum(each[name] for each in found) / default - 1
            columns.setdefault(name, []).append(f"{100 * excess:+.1f}")
    show(("pinball above the default's, %", *censuses), *((k, *v) for k, v in columns.items()))
