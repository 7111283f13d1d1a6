"""A rota's tables, as its CSV files and `wardpipe.rota` give them."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from wardpipe.rostering.people import Leave
from wardpipe.rostering.rota import Rota


def rota_frame(rota: Rota) -> pd.DataFrame:
    return _frame(rota.duties, ["date", "name", "ward", "shift", "grade"])


def cover_frame(rota: Rota) -> pd.DataFrame:
    roster = rota.instance.roster
    cells = product(roster.days, roster.wards, roster.shifts, roster.grades)
    return _frame(cells, ["date", "ward", "shift", "grade"]).assign(
        rostered=roster.nurses.ravel(),
        on_duty=rota.on_duty.ravel(),
        unfilled=rota.unfilled.ravel(),
        under_minimum=rota.is_under_minimum.ravel(),
        shortage_probability=rota.shortage_probability.ravel().round(4),
    )


def unfilled_frame(rota: Rota) -> pd.DataFrame:
    """Return unfilled.csv. A place is under a minimum if its nurse would count towards one."""
    is_under = np.logical_or.accumulate(rota.is_under_minimum[..., ::-1], axis=-1)[..., ::-1]
    gaps = cover_frame(rota).assign(under_minimum=is_under.ravel())
    gaps = gaps.query("unfilled > 0").reset_index(drop=True)
    return gaps.drop(columns=["rostered", "on_duty"]).rename(columns={"unfilled": "nurses"})


def changes_frame(rota: Rota) -> pd.DataFrame:
    """Return rota_changes.csv, in which a day off has no ward and no shift."""
    rows = [
        (
            c.day,
            c.name,
            *(x for d in (c.was, c.now) for x in ((d.ward, d.shift) if d else ("", ""))),
        )
        for c in rota.changes
    ]
    columns = ["date", "name", "old_ward", "old_shift", "ward", "shift"]
    return _frame(rows, columns)


def unmet_frame(rota: Rota) -> pd.DataFrame:
    rows = [
        (w.day, w.name, w.shift or "", "on" if w.is_on else "off", w.weight) for w in rota.unmet
    ]
    return _frame(rows, ["date", "name", "shift", "want", "weight"])


def hours_frame(rota: Rota) -> pd.DataFrame:
    figures = ["hours", "hours_due", "nights", "fair_nights", "weekends", "fair_weekends", "away"]
    rows = [
        (load.nurse.name, load.nurse.ward, load.nurse.grade, *(getattr(load, f) for f in figures))
        for load in rota.loads
    ]
    return pd.DataFrame(rows, columns=["name", "ward", "grade", *figures]).round(2)


def balance_frame(rota: Rota) -> pd.DataFrame:
    """Return rota_hours.csv, from which a later period carries each person's balance."""
    figures = ["due", "worked", "credited", "balance", "brought_forward", "listed_balance"]
    rows = [[getattr(hours, figure) for figure in figures] for hours in rota.hours.values()]
    table = pd.DataFrame(rows, columns=figures, dtype=float).round(2) + 0.0  # never -0.0
    table.insert(0, "name", list(rota.hours))
    return table


def skill_gaps_frame(rota: Rota) -> pd.DataFrame:
    """Return a row for each shift that lacks people with a skill, with how many it lacks."""
    instance, roster = rota.instance, rota.instance.roster
    cells = product(roster.days, roster.wards, roster.shifts, instance.skills)
    table = _frame(cells, ["date", "ward", "shift", "skill"])
    table = table.assign(needed=instance.skills_needed.ravel(), lacking=rota.skill_gaps.ravel())
    return table.query("lacking > 0").reset_index(drop=True)


def _frame(rows: Iterable[tuple[object, ...]], columns: list[str]) -> pd.DataFrame:
    """Return the rows as a table whose dates are text, as in the plan's tables."""
    return pd.DataFrame(list(rows), columns=columns).astype({"date": str})


def leave_frame(leave: Leave) -> pd.DataFrame:
    """Return rota_leave.csv, which has a row for each person and day, and never says why."""
    rows = [
        (name, str(day), 0 if kind == "lieu" else hours)
        for name, days in sorted(leave.items())
        for day, (hours, kind) in sorted(days.items())
    ]
    return pd.DataFrame(rows, columns=["name", "date", "hours"])
