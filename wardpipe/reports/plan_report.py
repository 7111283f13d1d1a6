"""The plan's report.html."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from wardpipe.reports.html import render
from wardpipe.reports.plan_charts import fan_charts, regime_chart
from wardpipe.reports.results import PlanResult, Regimes
from wardpipe.reports.risk import BANDS, band_of
from wardpipe.reports.settings_table import settings_rows
from wardpipe.reports.words import nurses_a_day, percent, plan_answer, plan_title, short_date


@dataclass(frozen=True)
class Week:
    days: list[int]  # indices into the plan
    first: date
    last: date
    clear_day: float  # the chance that an average day has no shortage anywhere
    clear_week: float  # the chance that none of its days has

    @property
    def title(self) -> str:
        return " to ".join(map(short_date, sorted({self.first, self.last})))

    @property
    def slots(self) -> list[int | None]:
        """Monday to Sunday, with None outside the plan."""
        return [*[None] * self.first.weekday(), *self.days, *[None] * (6 - self.last.weekday())]


@dataclass(frozen=True)
class Departure:
    """A ward-day on which today's forecast would have chosen otherwise."""

    day: date
    ward: str
    nurses: int
    instead: int
    risk: float
    risk_instead: float


def plan_html(result: PlanResult) -> str:
    histories = zip(result.wards, result.history.T, result.regimes, strict=False)
    return render(
        "plan.html",
        result=result,
        is_example=result.is_example,
        title=plan_title(result),
        answer=plan_answer(result),
        nurses_a_day=nurses_a_day(result),
        weeks=_weeks(result),
        bands=BANDS,
        band_of=band_of,
        is_kept=~np.isnan(result.problem.kept),
        departures=_departures(result),
        fans=fan_charts(result),
        regimes=[
            (ward, regime_chart(ward, result.origin, counts, regimes), _in_words(regimes))
            for ward, counts, regimes in histories
        ],
        settings=settings_rows(result.settings, [result.model], result.wards),
    )


def _weeks(result: PlanResult) -> list[Week]:
    dates, covered = result.problem.days, result.all_covered
    return [
        Week(
            days,
            dates[days[0]],
            dates[days[-1]],
            covered[:, days].mean(),
            covered[:, days].all(axis=1).mean(),
        )
        for days in result.weeks()
    ]


def _departures(result: PlanResult) -> list[Departure]:
    plan, free = result.plan, result.unkept
    if free is None:
        return []
    return [
        Departure(
            result.problem.days[t],
            result.wards[j],
            plan.nurses[t, j],
            free.nurses[t, j],
            plan.shortage_probability[t, j],
            free.shortage_probability[t, j],
        )
        for t, j in np.argwhere(plan.nurses != free.nurses)
    ]


def _in_words(regimes: Regimes | str) -> str:
    if isinstance(regimes, str):
        return f"No regimes: {regimes}."
    count = len(regimes.deviations)
    names = ["Calm", "Unsettled"] if count == 2 else [f"Regime {r + 1}" for r in range(count)]
    parts = (
        f"{name} on {percent(share)} of days, moving about {deviation:,.1f} a day."
        for name, share, deviation in zip(
            names, regimes.smoothed.mean(axis=0), regimes.deviations, strict=True
        )
    )
    now = f"Now most likely {names[int(regimes.smoothed[-1].argmax())].lower()}."
    return " ".join([*parts, now, *([] if regimes.converged else ["The fit did not converge."])])
